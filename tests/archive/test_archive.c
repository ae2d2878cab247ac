#include "archive/layout.h"
#include "tests/archive/items.h"

static void check_archive(const char *folder, entry_maker *make, uint64_t count) {
    hc_buffer file = make_archive(make, count);
    hc_error error;
    /* In order, backwards and scattered, since a page is decoded only as far as it is needed. */
    const uint64_t strides[] = {1, count - 1, 10007};
    for (size_t i = 0; i < HC_COUNT_OF(strides); i++) {
        hc_archive *archive = open_archive(folder, &file);
        assert_int_equal(hc_archive_version(archive), 2);
        assert_int_equal(hc_archive_count(archive), count);
        assert_int_equal(hc_archive_size(archive), file.size);
        for (uint64_t j = 0; j < count; j++) assert_ok(check_entry(archive, make, 1 + j * strides[i] % count, &error));
        uint64_t id = 1;
        assert_ok(hc_archive_find(archive, "LAB-00001000", &id, &error));
        assert_int_equal(id, 0);
        hc_archive_close(archive);
    }
    hc_buffer_free(&file);
}

static void items_of_every_kind_come_back(void **state) {
    static const uint64_t counts[] = {0, 1, 2, 255, 256, 257, 513, 1500};
    for (size_t i = 0; i < HC_COUNT_OF(counts); i++) check_archive(*state, make_odd, counts[i]);
}

/* Two sorted batches whose names interleave, and then some in no order. */
static void make_batches(test_entry *entry, test_rng *rng) {
    uint64_t id = entry->item.id;
    make_shuffled_virus(entry, rng);
    if (id < 4000)
        (void)snprintf(entry->item.name, sizeof entry->item.name, "LAB-%04zu%c", (size_t)id % 2000, "ab"[id / 2000]);
}

static void make_long_names(test_entry *entry, test_rng *rng) {
    make_virus(entry, rng);
    (void)snprintf(entry->item.name, sizeof entry->item.name, "%0100zu", (size_t)entry->item.id);
}

static void names_are_found_in_whatever_order_they_came(void **state) {
    entry_maker *makers[] = {make_virus, make_shuffled_virus, make_batches, make_long_names};
    for (size_t i = 0; i < HC_COUNT_OF(makers); i++) check_archive(*state, makers[i], 6000);
}

/* Item 5 is removed and item 2500 takes its name. Items 7 and 2600 both have one name. */
static void make_namesakes(test_entry *entry, test_rng *rng) {
    hc_item *item = &entry->item;
    make_shuffled_virus(entry, rng);
    item->removed = item->id == 5;
    if (item->id == 5 || item->id == 2500) assert_true(hc_item_set_name(item, hc_text_bytes("again")));
    if (item->id == 7 || item->id == 2600) assert_true(hc_item_set_name(item, hc_text_bytes("twice")));
}

static void a_name_that_two_items_have_finds_one_that_is_not_removed(void **state) {
    hc_buffer file = make_archive(make_namesakes, 3000);
    hc_archive *archive = open_archive(*state, &file);
    hc_error error;
    uint64_t id;
    assert_ok(hc_archive_find(archive, "again", &id, &error));
    assert_int_equal(id, 2500);
    assert_ok(hc_archive_find(archive, "twice", &id, &error));
    assert_true(id == 7 || id == 2600);
    for (id = 8; id < 2600; id++) assert_ok(check_entry(archive, make_namesakes, id, &error));
    hc_archive_close(archive);
    hc_buffer_free(&file);
}

static void references_are_listed(void **state) {
    hc_buffer file = make_archive(make_odd, 650);
    hc_archive *archive = open_archive(*state, &file);
    hc_error error;
    for (uint64_t after = 0, id; after < 660; after++) {
        assert_ok(hc_archive_next_reference(archive, after, &id, &error));
        assert_int_equal(id, after < 601 ? (after + 99) / 100 * 100 + 1 : 0);
    }
    hc_archive_close(archive);
    hc_buffer_free(&file);
}

static size_t lone_size;

static void make_lone(test_entry *entry, test_rng *rng) {
    make_reference(entry, rng);
    rng_fill(rng, &entry->object, lone_size);
}

static void an_object_comes_back_wherever_the_last_chunk_ends(void **state) {
    for (size_t chunks = 1; chunks <= 48; chunks += 47)
        for (lone_size = chunks * HC_CHUNK_CONTENT - 100; lone_size <= chunks * HC_CHUNK_CONTENT; lone_size++)
            check_archive(*state, make_lone, 1);
}

static void what_is_not_there_is_refused(void **state) {
    hc_buffer file = make_archive(make_virus, 3);
    hc_archive *archive = open_archive(*state, &file);
    hc_error error;
    hc_item item;
    uint8_t bytes[2];
    assert_int_equal(hc_archive_item(archive, 0, true, &item, NULL, &error), HC_ERR_NOT_FOUND);
    assert_int_equal(hc_archive_read(archive, 4, 0, 1, bytes, &error), HC_ERR_NOT_FOUND);
    assert_ok(hc_archive_item(archive, 2, false, &item, NULL, &error));
    assert_int_equal(hc_archive_read(archive, 2, item.stored_size - 1, 2, bytes, &error), HC_ERR_DAMAGED);
    hc_archive_close(archive);
    hc_buffer_free(&file);
}

static void the_writer_refuses_items_that_could_not_be_read(void **state) {
    (void)state;
    static const hc_item bad[] = {{.id = 3, .name = "skips an id"},
                                  {.id = 2, .legacy = true, .name = "of format 1"},
                                  {.id = 2, .reference = 1, .lane_size = 1, .name = "has no object"},
                                  {.id = 2, .reference = 1, .donors = 1, .name = "has no leans"},
                                  {.id = 2}};
    hc_buffer out = {0};
    hc_archive_writer *writer;
    hc_error error;
    assert_ok(hc_archive_create(&writer, &(hc_output){append_to_buffer, &out}, (hc_protection){0}, &error));
    assert_ok(hc_archive_add(writer, &(hc_item){.id = 1, .kind = HC_KIND_REFERENCE, .name = "r"}, NULL, &error));
    for (size_t i = 0; i < HC_COUNT_OF(bad); i++)
        assert_int_equal(hc_archive_add(writer, &bad[i], NULL, &error), HC_ERR_ARGUMENT);
    hc_u64s itself = {.at = &(uint64_t){2}, .count = 1};
    assert_int_equal(hc_archive_add(writer, &(hc_item){.id = 2, .reference = 1, .name = "s"}, &itself, &error),
                     HC_ERR_ARGUMENT);
    hc_archive_writer_free(writer);
    hc_buffer_free(&out);
}

/* The Python decoder reads the file with this checksum as the items that were made. */
static void the_bytes_of_a_file_stay_as_they_are(void **state) {
    (void)state;
    hc_buffer file = make_archive(make_odd, 1500);
    assert_int_equal(hc_checksum(hc_buffer_bytes(&file)), 0xa9a677d265379851);
    hc_buffer_free(&file);
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(items_of_every_kind_come_back),
                                       scratch_test(names_are_found_in_whatever_order_they_came),
                                       scratch_test(a_name_that_two_items_have_finds_one_that_is_not_removed),
                                       scratch_test(references_are_listed),
                                       scratch_test(an_object_comes_back_wherever_the_last_chunk_ends),
                                       scratch_test(what_is_not_there_is_refused),
                                       cmocka_unit_test(the_writer_refuses_items_that_could_not_be_read),
                                       cmocka_unit_test(the_bytes_of_a_file_stay_as_they_are)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
