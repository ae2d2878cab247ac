#include <glob.h>

#include "archive/archive.h"
#include "tests/support.h"

static void read_all(hc_archive *archive) {
    hc_buffer object = {0};
    hc_u64s leans = {0};
    hc_error error;
    hc_item item;
    uint64_t found, reference = 0;
    for (uint64_t id = 1; id <= hc_archive_count(archive); id++) {
        HC_PUSH(&leans, id);
        assert_ok(hc_archive_item(archive, id, true, &item, &leans, &error));
        assert_true(item.id == id && item.legacy && leans.count == 0);
        assert_ok(hc_archive_find(archive, item.name, &found, &error));
        assert_int_equal(found, id);
        assert_ok(hc_archive_next_reference(archive, reference, &found, &error));
        assert_int_equal(found == id, item.kind == HC_KIND_REFERENCE);
        if (found == id) reference = id;
        assert_true(hc_buffer_resize(&object, item.stored_size));
        assert_ok(hc_archive_read(archive, id, 0, object.size, object.data, &error));
    }
    assert_ok(hc_archive_check_index(archive, &error));
    hc_buffer_free(&object);
    HC_ARRAY_FREE(&leans);
}

static void the_golden_files_open_and_their_items_are_legacy(void **state) {
    (void)state;
    glob_t files;
    size_t old = 0;
    assert_int_equal(glob(GOLDEN "/*.hec", 0, NULL, &files), 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        hc_archive *archive;
        hc_error error;
        assert_ok(hc_archive_open(&archive, files.gl_pathv[i], &error));
        assert_true(hc_archive_count(archive) > 0);
        if (hc_archive_version(archive) == 1) read_all(archive);
        old += hc_archive_version(archive) == 1;
        hc_archive_close(archive);
    }
    assert_int_equal(old, 30);
    globfree(&files);
}

static void every_cut_and_every_flipped_byte_is_noticed(void **state) {
    uint8_t file[4096];
    FILE *golden = fopen(GOLDEN "/external.hec", "rb");
    assert_true(golden);
    size_t size = fread(file, 1, sizeof file, golden);
    assert_true(fclose(golden) == 0 && size > 0 && size < sizeof file);
    hc_archive *archive;
    hc_error error;
    for (size_t at = 0; at < size; at++) {
        hc_status status = hc_archive_open(&archive, write_file(*state, "a", (hc_bytes){file, at}).text, &error);
        assert_int_equal(status, at <= 8 ? HC_ERR_INPUT : HC_ERR_DAMAGED);
        file[at] ^= 4;
        status = hc_archive_open(&archive, write_file(*state, "a", (hc_bytes){file, size}).text, &error);
        assert_int_equal(status, at < 8 ? HC_ERR_INPUT : at == 8 ? HC_ERR_UNSUPPORTED : HC_ERR_DAMAGED);
        file[at] ^= 4;
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_golden_files_open_and_their_items_are_legacy),
                                       scratch_test(every_cut_and_every_flipped_byte_is_noticed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
