#include <bzlib.h>
#include <errno.h>
#include <libdeflate.h>
#include <lzma.h>
#include <unistd.h>
#include <zstd.h>

#include "tests/fastx/pipes.h"

#define PIECE 100003

/* Each appends one member, made by the format's own library. */
typedef void (*packer)(hc_buffer *to, hc_bytes text);

static size_t make_room(hc_buffer *to, hc_bytes text) {
    size_t room = text.size + text.size / 8 + 1000;
    assert_true(hc_buffer_reserve(to, room));
    return room;
}

static void pack_gzip(hc_buffer *to, hc_bytes text) {
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(1);
    size_t room = make_room(to, text);
    to->size += libdeflate_gzip_compress(compressor, text.data, text.size, to->data + to->size, room);
    libdeflate_free_compressor(compressor);
}

/* Puts `extra` after the fixed part of a gzip header, and sets the flags that announce it. */
static void pack_gzip_with(hc_buffer *to, hc_bytes text, uint8_t flags, hc_bytes extra) {
    hc_buffer member = {0};
    pack_gzip(&member, text);
    member.data[3] = flags;
    hc_buffer_append(to, member.data, 10);
    hc_buffer_append(to, extra.data, extra.size);
    hc_buffer_append(to, member.data + 10, member.size - 10);
    hc_buffer_free(&member);
}

static void pack_bgzf(hc_buffer *to, hc_bytes text) {
    hc_reader reader = hc_reader_of(text);
    for (bool last = false; !last;) {
        size_t start = to->size;
        last = reader.left == 0;
        pack_gzip_with(to, hc_read_bytes(&reader, hc_min(reader.left, 50000)), 4,
                       (hc_bytes){(const uint8_t *)"\6\0BC\2\0\0\0", 8});
        to->data[start + 16] = (uint8_t)(to->size - start - 1);
        to->data[start + 17] = (uint8_t)((to->size - start - 1) >> 8);
    }
}

static void pack_zstd(hc_buffer *to, hc_bytes text) {
    ZSTD_CCtx *context = ZSTD_createCCtx();
    size_t room = make_room(to, text);
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    to->size += ZSTD_compress2(context, to->data + to->size, room, text.data, text.size);
    ZSTD_freeCCtx(context);
}

static void pack_xz(hc_buffer *to, hc_bytes text) {
    size_t end = to->size + make_room(to, text);
    assert_int_equal(lzma_easy_buffer_encode(0, LZMA_CHECK_CRC64, NULL, text.data, text.size, to->data, &to->size, end),
                     LZMA_OK);
}

static void pack_bzip2(hc_buffer *to, hc_bytes text) {
    unsigned size = (unsigned)make_room(to, text);
    assert_int_equal(
        BZ2_bzBuffToBuffCompress((char *)to->data + to->size, &size, (char *)text.data, (unsigned)text.size, 1, 0, 0),
        BZ_OK);
    to->size += size;
}

static const struct {
    const char *name;
    packer pack;
} FORMATS[] = {{"gzip", pack_gzip}, {"BGZF", pack_bgzf}, {"zstd", pack_zstd}, {"xz", pack_xz}, {"bzip2", pack_bzip2}};

static void assert_refused(hc_bytes packed, const char *words) {
    hc_reader reader = hc_reader_of(packed);
    hc_buffer text = {0};
    hc_error error;
    assert_int_equal(read_input(&(hc_input){.read = trickle, .user = &reader}, NULL, PIECE, &text, &error),
                     HC_ERR_INPUT);
    if (!strstr(error.message, words)) fail_msg("'%s' lacks '%s' (%zu bytes)", error.message, words, packed.size);
    hc_buffer_free(&text);
}

/* Runs `check` on `size` bytes of text in each format. */
static void for_each_format(size_t size, void (*check)(size_t format, hc_buffer *packed, hc_bytes text)) {
    hc_buffer text = random_lines(size, size);
    for (size_t i = 0; i < HC_COUNT_OF(FORMATS); i++) {
        hc_buffer packed = {0};
        FORMATS[i].pack(&packed, hc_buffer_bytes(&text));
        check(i, &packed, hc_buffer_bytes(&text));
        hc_buffer_free(&packed);
    }
    hc_buffer_free(&text);
}

static void check_pieces(size_t format, hc_buffer *packed, hc_bytes text) {
    (void)format;
    hc_workers *workers = hc_workers_create(3);
    assert_unwraps_to(hc_buffer_bytes(packed), text, NULL, text.size < PIECE ? 1 : 777);
    assert_unwraps_to(hc_buffer_bytes(packed), text, workers, PIECE);
    assert_unwraps_to(hc_buffer_bytes(packed), text, workers, hc_max(text.size, 1));
    hc_workers_free(workers);
}

static void every_format_comes_back_in_pieces_of_any_size(void **state) {
    (void)state;
    const size_t sizes[] = {0, 1, 18, 5000, 2500000};
    for (size_t i = 0; i < HC_COUNT_OF(sizes); i++) for_each_format(sizes[i], check_pieces);
}

static void members_are_joined_whatever_their_formats(void **state) {
    (void)state;
    hc_buffer text = random_lines(1, 3000000), packed = {0};
    hc_reader reader = hc_reader_of(hc_buffer_bytes(&text));
    test_rng rng = {2};
    for (size_t i = 0; reader.left; i++) {
        size_t size = i % 5 ? hc_min(reader.left, rng_below(&rng, 30000)) : 0;
        FORMATS[i / 3 % HC_COUNT_OF(FORMATS)].pack(&packed, hc_read_bytes(&reader, size));
    }
    assert_unwraps_to(hc_buffer_bytes(&packed), hc_buffer_bytes(&text), NULL, PIECE);
    hc_buffer_free(&packed);
    hc_buffer_free(&text);
}

static void check_nested(size_t format, hc_buffer *packed, hc_bytes text) {
    for (size_t depth = 2; depth <= 5; depth++) {
        hc_buffer outer = {0};
        FORMATS[(format + depth) % HC_COUNT_OF(FORMATS)].pack(&outer, hc_buffer_bytes(packed));
        hc_buffer_free(packed);
        *packed = outer;
        if (depth < 5) assert_unwraps_to(hc_buffer_bytes(packed), text, NULL, PIECE);
    }
    assert_refused(hc_buffer_bytes(packed), "times over");
}

static void a_file_compressed_again_is_unwrapped_again(void **state) {
    (void)state;
    for_each_format(200000, check_nested);
}

static void check_cuts(size_t format, hc_buffer *packed, hc_bytes text) {
    size_t first_member = packed->size;
    FORMATS[format].pack(packed, text);
    for (size_t size = 6; size < packed->size; size++)
        if (size != first_member) assert_refused((hc_bytes){packed->data, size}, "truncated");
}

static void a_cut_anywhere_inside_a_member_is_truncation(void **state) {
    (void)state;
    for_each_format(600, check_cuts);
}

static void check_flips(size_t format, hc_buffer *packed, hc_bytes text) {
    (void)text;
    const size_t places[] = {packed->size / 2, packed->size - 7};
    for (size_t i = 0; i < HC_COUNT_OF(places); i++) {
        packed->data[places[i]] ^= 4;
        assert_refused(hc_buffer_bytes(packed), FORMATS[format].name);
        packed->data[places[i]] ^= 4;
    }
}

static void a_flipped_bit_is_refused_with_the_name_of_the_format(void **state) {
    (void)state;
    for_each_format(20000, check_flips);
}

static void check_tails(size_t format, hc_buffer *packed, hc_bytes text) {
    size_t size = packed->size;
    hc_buffer_append(packed, ">lost\nACGT\n", 11);
    assert_refused(hc_buffer_bytes(packed), "followed by other bytes");
    packed->size = size;
    for (size_t i = 0; i < 600000; i++) hc_buffer_put_byte(packed, 0);
    assert_unwraps_to(hc_buffer_bytes(packed), text, NULL, PIECE);

    FORMATS[format].pack(packed, (hc_bytes){text.data, 0});
    if (FORMATS[format].pack == pack_xz) {
        assert_unwraps_to(hc_buffer_bytes(packed), text, NULL, PIECE);
    } else {
        assert_refused(hc_buffer_bytes(packed), "followed by other bytes");
    }
}

static void only_zeros_may_follow_the_last_member(void **state) {
    (void)state;
    for_each_format(1000, check_tails);
}

static void a_gzip_header_may_be_longer_than_the_window(void **state) {
    (void)state;
    hc_buffer names = random_lines(3, 1500000), packed = {0};
    names.data[700000] = names.data[names.size - 1] = 0;
    pack_gzip_with(&packed, hc_text_bytes(">a\nAC\n"), 8 | 16, hc_buffer_bytes(&names));
    assert_unwraps_to(hc_buffer_bytes(&packed), hc_text_bytes(">a\nAC\n"), NULL, PIECE);
    hc_buffer_free(&packed);
    hc_buffer_free(&names);
}

static void zstd_takes_skippable_frames_and_long_windows(void **state) {
    (void)state;
    /* A skippable frame; then a frame with a window of 256 MiB and one raw block. */
    static const uint8_t packed[] = "\x53\x2a\x4d\x18\2\0\0\0hi"
                                    "\x28\xb5\x2f\xfd\0\x90\x19\0\0>a\n";
    assert_unwraps_to((hc_bytes){packed, sizeof packed - 1}, hc_text_bytes(">a\n"), NULL, PIECE);
}

static void a_plain_file_is_read_by_its_path(void **state) {
    (void)state;
    char path[] = "input-XXXXXX";
    int descriptor = mkstemp(path);
    assert_int_equal(write(descriptor, ">a\nACGTACGTACGTACGTACGT\n", 24), 24);
    close(descriptor);

    hc_stream *stream;
    hc_error error;
    uint8_t data[100];
    size_t size;
    assert_ok(hc_stream_open(&stream, &(hc_input){.path = path}, NULL, &error));
    unlink(path);
    assert_ok(hc_stream_read(stream, data, sizeof data, &size, &error));
    assert_true(hc_bytes_equal((hc_bytes){data, size}, hc_text_bytes(">a\nACGTACGTACGTACGTACGT\n")));
    assert_int_equal(hc_stream_consumed(stream), 24);
    hc_stream_close(stream);
}

static int fail_to_read(void *user, void *data, size_t capacity, size_t *size) {
    (void)user, (void)data, (void)capacity;
    *size = 0;
    return EIO;
}

static void what_cannot_be_read_says_why(void **state) {
    (void)state;
    hc_stream *stream;
    hc_error error;
    assert_int_equal(hc_stream_open(&stream, &(hc_input){.path = "."}, NULL, &error), HC_ERR_INPUT);
    assert_non_null(strstr(error.message, "folder"));
    assert_int_equal(hc_stream_open(&stream, &(hc_input){.path = "no/such.fa"}, NULL, &error), HC_ERR_NOT_FOUND);
    assert_int_equal(hc_stream_open(&stream, &(hc_input){0}, NULL, &error), HC_ERR_ARGUMENT);
    assert_int_equal(hc_stream_open(&stream, &(hc_input){.read = fail_to_read}, NULL, &error), HC_ERR_IO);
    assert_int_equal(error.system_error, EIO);
    assert_null(stream);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format_comes_back_in_pieces_of_any_size),
        cmocka_unit_test(members_are_joined_whatever_their_formats),
        cmocka_unit_test(a_file_compressed_again_is_unwrapped_again),
        cmocka_unit_test(a_cut_anywhere_inside_a_member_is_truncation),
        cmocka_unit_test(a_flipped_bit_is_refused_with_the_name_of_the_format),
        cmocka_unit_test(only_zeros_may_follow_the_last_member),
        cmocka_unit_test(a_gzip_header_may_be_longer_than_the_window),
        cmocka_unit_test(zstd_takes_skippable_frames_and_long_windows),
        cmocka_unit_test(a_plain_file_is_read_by_its_path),
        cmocka_unit_test(what_cannot_be_read_says_why),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
