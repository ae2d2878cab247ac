#include "archive/archive.h"
#include "archive/layout.h"
#include "tests/support.h"

#define HOISTED "\x01\x02header\n"

/* A reference with this object, and a sample whose object is hoisted but for its last two bytes. */
static hc_buffer make_archive(hc_bytes object) {
    hc_buffer out = {0};
    hc_archive_writer *writer;
    hc_error error;
    assert_ok(hc_archive_create(&writer, &(hc_output){append_to_buffer, &out}, &error));
    assert_ok(hc_archive_append(writer, object, &error));
    hc_item reference = {.id = 1, .kind = HC_KIND_REFERENCE, .pooled = 10, .chain = 5, .name = "ref"};
    assert_ok(hc_archive_add(writer, &reference, &error));
    hc_archive_hoist(writer, hc_text_bytes("\x01\x02"), hc_text_bytes("header\n"));
    assert_ok(hc_archive_append(writer, hc_text_bytes("xy"), &error));
    assert_ok(hc_archive_add(writer, &(hc_item){.id = 2, .reference = 1, .checksum = 77, .name = "a b"}, &error));
    assert_ok(hc_archive_finish(writer, &error));
    hc_archive_writer_free(writer);
    return out;
}

static void items_and_objects_come_back_wherever_the_last_chunk_ends(void **state) {
    static uint8_t back[HC_CHUNK_SIZE];
    test_rng rng = {1};
    hc_buffer object = {0};
    hc_archive *archive;
    hc_error error;
    hc_item item;
    rng_fill(&rng, &object, HC_CHUNK_SIZE);
    for (size_t size = HC_CHUNK_SIZE - 100; size <= HC_CHUNK_SIZE; size++) {
        hc_buffer file = make_archive((hc_bytes){object.data, size});
        assert_ok(hc_archive_open(&archive, write_file(*state, "a.hec", hc_buffer_bytes(&file)).text, &error));
        assert_ok(hc_archive_read(archive, 1, 0, size, back, &error));
        assert_memory_equal(back, object.data, size);
        hc_archive_item(archive, hc_archive_find(archive, "a b"), &item);
        assert_true(item.id == 2 && item.checksum == 77 && item.stored_size == 11 && item.before.source_size == 12);
        assert_ok(hc_archive_read(archive, 2, 1, 10, back, &error));
        assert_memory_equal(back, &(HOISTED "xy")[1], 10);
        hc_archive_close(archive);
        hc_buffer_free(&file);
    }
    hc_buffer_free(&object);
}

static void every_cut_and_every_flipped_byte_is_noticed(void **state) {
    hc_buffer file = make_archive(hc_text_bytes("an object"));
    hc_archive *archive;
    hc_error error;
    for (size_t at = 0; at < file.size; at++) {
        assert_int_not_equal(hc_archive_open(&archive, write_file(*state, "a", (hc_bytes){file.data, at}).text, &error),
                             HC_OK);
        file.data[at] ^= 4;
        hc_status status = hc_archive_open(&archive, write_file(*state, "a", hc_buffer_bytes(&file)).text, &error);
        assert_int_equal(status, at < 8 ? HC_ERR_INPUT : at == 8 ? HC_ERR_UNSUPPORTED : HC_ERR_DAMAGED);
        file.data[at] ^= 4;
    }
    hc_buffer_free(&file);
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(items_and_objects_come_back_wherever_the_last_chunk_ends),
                                       scratch_test(every_cut_and_every_flipped_byte_is_noticed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
