/* What a large file costs: to hold, and to ask for one item. */
#include "tests/archive/items.h"

#define COUNT 100000

/* By this process so far, as the kernel counts them. Skips the test if it does not. */
static uint64_t bytes_read(void) {
    char line[64] = "";
    FILE *file = fopen("/proc/self/io", "r");
    if (!file) skip();
    assert_true(file && fgets(line, sizeof line, file) && fclose(file) == 0);
    return strtoull(line + strlen("rchar:"), NULL, 10);
}

static void one_item_of_many_takes_few_bytes_to_read(void **state) {
    entry_maker *makers[] = {make_virus, make_shuffled_virus};
    for (size_t i = 0; i < HC_COUNT_OF(makers); i++) {
        hc_buffer file = make_archive(makers[i], COUNT);
        hc_path path = write_file(*state, "a.hec", hc_buffer_bytes(&file));
        hc_buffer_free(&file);
        for (uint64_t id = 1, reference; id <= COUNT; id += 997) {
            uint64_t before = bytes_read();
            hc_archive *archive;
            hc_error error;
            assert_ok(hc_archive_open(&archive, path.text, &error));
            assert_ok(hc_archive_next_reference(archive, 0, &reference, &error));
            assert_int_equal(reference, 1);
            assert_ok(check_entry(archive, makers[i], id, &error));
            hc_archive_close(archive);
            assert_in_range(bytes_read() - before, 1, 72 << 10);
        }
    }
}

/* Besides its checksum and its lane, make_virus() draws 17.5 bits for an item: 1.5 for the name and the year, 2 for the
 * residues, 5 for the lane's size, 1 for the body and 8 for the donor. */
static void an_item_among_its_like_costs_little_more_than_it_tells(void **state) {
    (void)state;
    hc_buffer file = make_archive(make_virus, COUNT);
    test_entry entry = {0};
    size_t catalogue = file.size;
    for (uint64_t id = 1; id <= COUNT; id++) {
        make_entry(make_virus, id, &entry);
        catalogue -= sizeof entry.item.checksum + entry.item.lane_size;
    }
    assert_in_range(catalogue, COUNT * 17 / 8, COUNT * 26 / 8);
    free_entry(&entry);
    hc_buffer_free(&file);
}

static void make_sharer(test_entry *entry, test_rng *rng) {
    make_virus(entry, rng);
    for (uint64_t id = 2; id < hc_min(entry->item.id, 1000); id += 5)
        if (rng_below(rng, 50)) HC_PUSH(&entry->leans, id);
}

static void leans_that_neighbours_share_cost_under_half_a_bit(void **state) {
    hc_buffer plain = make_archive(make_virus, 5000), sharing = make_archive(make_sharer, 5000);
    assert_in_range(8 * (sharing.size - plain.size), 1, 4500 * 196 / 2);
    hc_archive *archive = open_archive(*state, &sharing);
    hc_error error;
    for (uint64_t id = 1; id <= 5000; id += 13) assert_ok(check_entry(archive, make_sharer, id, &error));
    hc_archive_close(archive);
    hc_buffer_free(&plain);
    hc_buffer_free(&sharing);
}

/* More pages and chunks than the reader keeps. */
static void items_come_back_after_they_have_left_the_caches(void **state) {
    enum { MANY = 180000 };
    hc_buffer file = make_archive(make_shuffled_virus, MANY);
    hc_archive *archive = open_archive(*state, &file);
    hc_error error;
    for (uint64_t i = 0; i < 2000; i++)
        assert_ok(check_entry(archive, make_shuffled_virus, 1 + i * 257 % MANY, &error));
    hc_archive_close(archive);
    hc_buffer_free(&file);
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(one_item_of_many_takes_few_bytes_to_read),
                                       cmocka_unit_test(an_item_among_its_like_costs_little_more_than_it_tells),
                                       scratch_test(leans_that_neighbours_share_cost_under_half_a_bit),
                                       scratch_test(items_come_back_after_they_have_left_the_caches)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
