#include "refstore/refstore.h"
#include "refstore/table.h"
#include "tests/support.h"

static void add_item(hc_refstore *store, hc_bytes object, const char *name) {
    hc_item item = {.id = hc_refstore_next_id(store), .stored_size = object.size};
    hc_error error;
    assert_true(hc_item_set_name(&item, hc_text_bytes(name)));
    assert_ok(hc_refstore_append(store, (hc_bytes){object.data, object.size / 3}, &error));
    assert_ok(
        hc_refstore_append(store, (hc_bytes){object.data + object.size / 3, object.size - object.size / 3}, &error));
    assert_ok(hc_refstore_add(store, &item, NULL, &error));
}

static void objects_of_any_size_read_back_from_any_offset(void **state) {
    static const size_t sizes[] = {1, 976, 977, 4071, 4072, 4073, HC_MAX_VALUE_SIZE, HC_MAX_VALUE_SIZE + 1, 100000};
    static uint8_t back[100001];
    test_rng rng = {1};
    hc_buffer bytes = {0};
    hc_refstore *store;
    hc_error error;
    char name[16];
    rng_fill(&rng, &bytes, sizeof back);
    assert_ok(hc_refstore_open(&store, *state, true, &error));
    for (size_t i = 0; i < HC_COUNT_OF(sizes); i++) {
        (void)snprintf(name, sizeof name, "%zu", sizes[i]);
        add_item(store, (hc_bytes){bytes.data, sizes[i]}, name);
    }
    assert_ok(hc_refstore_commit(store, &error));
    hc_refstore_close(store);

    assert_ok(hc_refstore_open(&store, *state, false, &error));
    for (size_t i = 0; i < HC_COUNT_OF(sizes); i++) {
        size_t at = rng_below(&rng, sizes[i]);
        assert_ok(hc_refstore_read(store, i + 1, at, sizes[i] - at, back, &error));
        assert_memory_equal(back, bytes.data + at, sizes[i] - at);
        assert_int_equal(hc_refstore_read(store, i + 1, 0, sizes[i] + 1, back, &error), HC_ERR_DAMAGED);
    }
    hc_item item;
    assert_ok(hc_refstore_find(store, "97", &item, &error));
    assert_int_equal(item.id, 0);
    assert_ok(hc_refstore_find(store, "977", &item, &error));
    assert_int_equal(item.id, 3);
    hc_refstore_close(store);
    hc_buffer_free(&bytes);
}

static void leans_of_any_number_come_back_and_outlast_a_change(void **state) {
    static const size_t counts[] = {0, 1, 900, HC_MAX_VALUE_SIZE, 3 * (size_t)HC_MAX_VALUE_SIZE};
    hc_u64s leans = {0}, back = {0};
    hc_refstore *store;
    hc_error error;
    assert_ok(hc_refstore_open(&store, *state, true, &error));
    add_item(store, hc_text_bytes("bases"), "reference");
    add_item(store, hc_text_bytes("bases"), "first");
    for (size_t i = 0; i < HC_COUNT_OF(counts); i++) {
        hc_item item = {.id = hc_refstore_next_id(store), .reference = 1, .name = "sample"}, found;
        while (leans.count < counts[i]) HC_PUSH(&leans, item.id - 1);
        assert_ok(hc_refstore_add(store, &item, &leans, &error));
        item.removed = true;
        assert_ok(hc_refstore_change(store, &item, &error));
        assert_ok(hc_refstore_commit(store, &error));
        assert_ok(hc_refstore_next(store, item.id - 1, &found, &back, &error));
        assert_true(found.id == item.id && found.removed && back.count == counts[i]);
        if (back.count) assert_memory_equal(back.at, leans.at, back.count * sizeof *back.at);
    }
    hc_refstore_close(store);
    HC_ARRAY_FREE(&leans);
    HC_ARRAY_FREE(&back);
}

static void an_object_without_an_item_is_swept_and_its_room_used_again(void **state) {
    test_rng rng = {2};
    hc_buffer bytes = {0};
    hc_refstore *store;
    hc_error error;
    rng_fill(&rng, &bytes, 1 << 20);
    for (int round = 0; round < 6; round++) {
        assert_ok(hc_refstore_open(&store, *state, true, &error));
        assert_ok(hc_refstore_append(store, hc_buffer_bytes(&bytes), &error));
        assert_ok(hc_refstore_commit(store, &error));
        assert_int_equal(hc_refstore_next_id(store), 1);
        hc_refstore_close(store);
    }
    assert_true(hc_tree_size(*state) < 3 * bytes.size);
    hc_buffer_free(&bytes);
}

static hc_status read_letters(void *letter, uint64_t offset, size_t size, hc_buffer *out, hc_error *error) {
    (void)offset;
    if (hc_buffer_resize(out, size)) memset(out->data, *(const char *)letter, size);
    return hc_buffer_status(out, error);
}

static void overwriting_keeps_the_pieces_and_stops_when_the_claim_is_lost(void **state) {
    static uint8_t bytes[HC_MAX_VALUE_SIZE + 6000], back[sizeof bytes];
    hc_item item = {.id = 1, .stored_size = sizeof bytes};
    hc_refstore *store;
    hc_claim *claim;
    hc_path lock;
    hc_error error;
    assert_ok(hc_claim_take(&claim, *state, (hc_listener){0}, &error));
    assert_ok(hc_refstore_open(&store, *state, true, &error));
    hc_refstore_heed(store, claim);
    add_item(store, (hc_bytes){bytes, sizeof bytes}, "x");
    assert_ok(hc_refstore_overwrite(store, &item, (hc_object_source){read_letters, "A"}, &error));
    assert_ok(hc_refstore_commit(store, &error));
    assert_int_equal(hc_path_join(&lock, *state, HC_CLAIM_FOLDER), 0);
    assert_int_equal(hc_remove_tree(lock.text), 0);
    assert_int_equal(hc_refstore_overwrite(store, &item, (hc_object_source){read_letters, "C"}, &error), HC_ERR_IO);
    assert_non_null(strstr(error.message, "lost its lock"));
    hc_refstore_close(store);
    hc_claim_release(claim);

    assert_ok(hc_refstore_open(&store, *state, false, &error));
    assert_ok(hc_refstore_read(store, 1, 0, sizeof back, back, &error));
    assert_memory_equal(back, memset(bytes, 'A', sizeof bytes), sizeof back);
    hc_refstore_close(store);
}

static void a_newer_format_is_refused_with_advice(void **state) {
    hc_table *table;
    hc_refstore *store;
    hc_error error;
    assert_ok(hc_table_open(&table, *state, true, &error));
    assert_ok(hc_table_put(table, hc_text_bytes("H"), hc_text_bytes("\x63\x01"), false, &error));
    assert_ok(hc_table_commit(table, &error));
    hc_table_close(table);
    assert_int_equal(hc_refstore_open(&store, *state, false, &error), HC_ERR_UNSUPPORTED);
    assert_true(strstr(error.message, "version 99") && strstr(error.message, "upgrade"));
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(objects_of_any_size_read_back_from_any_offset),
                                       scratch_test(leans_of_any_number_come_back_and_outlast_a_change),
                                       scratch_test(an_object_without_an_item_is_swept_and_its_room_used_again),
                                       scratch_test(overwriting_keeps_the_pieces_and_stops_when_the_claim_is_lost),
                                       scratch_test(a_newer_format_is_refused_with_advice)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
