#include <errno.h>

#include "fastx/bgzf.h"
#include "fastx/wrap.h"
#include "tests/fastx/pipes.h"

/* From section 4.1.2 of the SAM specification. */
static const uint8_t END_MARKER[] = {0x1f, 0x8b, 8,    4, 0, 0, 0, 0, 0, 0xff, 6, 0, 0x42, 0x43,
                                     2,    0,    0x1b, 0, 3, 0, 0, 0, 0, 0,    0, 0, 0,    0};

static hc_status write_bgzf(hc_bytes text, unsigned threads, size_t piece, hc_output output, hc_error *error) {
    hc_workers *workers = hc_workers_create(threads);
    hc_compressor *bgzf;
    assert_ok(hc_compressor_create(&bgzf, HC_COMPRESSION_GZIP, workers, &output, error));
    hc_output input = hc_compressor_input(bgzf);
    for (size_t at = 0; at < text.size; at += piece)
        if (input.write(input.user, text.data + at, hc_min(piece, text.size - at))) break;
    hc_status status = hc_compressor_finish(bgzf, error);
    hc_compressor_close(bgzf);
    hc_workers_free(workers);
    return status;
}

static hc_buffer packed_of(hc_bytes text, unsigned threads, size_t piece) {
    hc_buffer packed = {0};
    hc_error error;
    assert_ok(write_bgzf(text, threads, piece, (hc_output){append_to_buffer, &packed}, &error));
    return packed;
}

static void nothing_gives_the_end_marker_alone(void **state) {
    (void)state;
    hc_buffer packed = packed_of(hc_text_bytes(""), 1, 1);
    assert_true(hc_bytes_equal(hc_buffer_bytes(&packed), (hc_bytes){END_MARKER, sizeof END_MARKER}));
    hc_buffer_free(&packed);
}

static void bytes_depend_on_neither_threads_nor_writes(void **state) {
    (void)state;
    hc_buffer text = random_lines(1, 3500000);
    test_rng rng = {2};
    for (size_t i = 0; i < 200000; i++) text.data[1000000 + i] = (uint8_t)rng_next(&rng); /* will not compress */

    hc_buffer one = packed_of(hc_buffer_bytes(&text), 1, 999), three = packed_of(hc_buffer_bytes(&text), 3, text.size);
    assert_true(hc_bytes_equal(hc_buffer_bytes(&one), hc_buffer_bytes(&three)));
    assert_memory_equal(one.data + one.size - sizeof END_MARKER, END_MARKER, sizeof END_MARKER);
    assert_unwraps_to(hc_buffer_bytes(&one), hc_buffer_bytes(&text), NULL, 1 << 20);
    hc_buffer_free(&one);
    hc_buffer_free(&three);
    hc_buffer_free(&text);
}

static int refuse(void *user, const void *data, size_t size) {
    (void)data, (void)size;
    ++*(int *)user;
    return ENOSPC;
}

static void nothing_is_written_after_a_failure(void **state) {
    (void)state;
    hc_buffer text = random_lines(3, 1500000);
    hc_error error;
    int calls = 0;
    assert_int_equal(write_bgzf(hc_buffer_bytes(&text), 1, 4096, (hc_output){refuse, &calls}, &error), HC_ERR_IO);
    assert_int_equal(error.system_error, ENOSPC);
    assert_int_equal(calls, 1);
    hc_buffer_free(&text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_gives_the_end_marker_alone),
        cmocka_unit_test(bytes_depend_on_neither_threads_nor_writes),
        cmocka_unit_test(nothing_is_written_after_a_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
