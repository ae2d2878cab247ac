#include "archive/layout.h"
#include "tests/archive/items.h"

static hc_status try_open(const char *folder, hc_bytes file, hc_archive **archive, hc_error *error) {
    return hc_archive_open(archive, write_file(folder, "a.hec", file).text, error);
}

/* Makes the checksums fit, so that a change gets past them. */
static void reseal(hc_buffer *file) {
    for (size_t at = 0; at < file->size; at += HC_CHUNK_SIZE) {
        size_t size = hc_min(file->size - at, HC_CHUNK_SIZE) - sizeof(uint32_t);
        bool last = at + HC_CHUNK_SIZE >= file->size;
        uint64_t checksum = hc_chunk_checksum((hc_bytes){file->data + at, size}, at / HC_CHUNK_SIZE, last);
        hc_store32(file->data + at + size, (uint32_t)checksum);
    }
}

static void every_cut_and_every_flipped_byte_of_a_small_file_is_noticed(void **state) {
    hc_buffer file = make_archive(make_virus, 4);
    hc_archive *archive;
    hc_error error;
    for (size_t at = 0; at < file.size; at++) {
        assert_int_equal(try_open(*state, (hc_bytes){file.data, at}, &archive, &error),
                         at <= HC_MAGIC_SIZE ? HC_ERR_INPUT : HC_ERR_DAMAGED);
        file.data[at] ^= 4;
        hc_status wanted = at < HC_ARCHIVE_HEADER_SIZE ? HC_ERR_UNSUPPORTED : HC_ERR_DAMAGED;
        assert_int_equal(try_open(*state, hc_buffer_bytes(&file), &archive, &error),
                         at < HC_MAGIC_SIZE ? HC_ERR_INPUT : wanted);
        file.data[at] ^= 4;
    }
    hc_buffer_free(&file);
}

static void a_file_cut_between_chunks_is_noticed(void **state) {
    hc_buffer file = make_archive(make_virus, 1000);
    hc_archive *archive;
    hc_error error;
    assert_true(file.size > 3 * HC_CHUNK_SIZE);
    for (size_t size = HC_CHUNK_SIZE; size < file.size; size += HC_CHUNK_SIZE) {
        assert_int_equal(try_open(*state, (hc_bytes){file.data, size}, &archive, &error), HC_ERR_DAMAGED);
        assert_non_null(strstr(error.message, "truncated"));
    }
    hc_buffer_free(&file);
}

static void a_damaged_chunk_is_named_and_takes_only_its_pages(void **state) {
    enum { COUNT = 4000 };
    hc_buffer file = make_archive(make_virus, COUNT);
    test_rng rng = {1};
    hc_error error;
    for (size_t start = 0; start + 2 * HC_CHUNK_SIZE <= file.size; start += HC_CHUNK_SIZE) {
        size_t at = start + HC_ARCHIVE_HEADER_SIZE + rng_below(&rng, HC_CHUNK_SIZE - HC_ARCHIVE_HEADER_SIZE), lost = 0;
        char place[64];
        (void)snprintf(place, sizeof place, "bytes %zu to %zu", start, start + HC_CHUNK_SIZE - 1);
        file.data[at] ^= 1;
        hc_archive *archive = open_archive(*state, &file);
        for (uint64_t id = 1; id <= COUNT; id++) {
            hc_status status = check_entry(archive, make_virus, id, &error);
            assert_true(status == HC_OK || (status == HC_ERR_DAMAGED && strstr(error.message, place)));
            lost += status != HC_OK;
        }
        assert_in_range(lost, 1, 3 * HC_PAGE_ITEMS);
        hc_archive_close(archive);
        file.data[at] ^= 1;
    }
    hc_buffer_free(&file);
}

static void damage_to_the_index_alone_is_found_and_spares_the_items(void **state) {
    hc_buffer file = make_archive(make_shuffled_virus, 40000);
    hc_archive *archive = open_archive(*state, &file);
    hc_error error;
    hc_item item;
    assert_ok(hc_archive_check_index(archive, &error));
    hc_archive_close(archive);
    file.data[file.size - 2 * HC_CHUNK_SIZE] ^= 1;
    archive = open_archive(*state, &file);
    assert_int_equal(hc_archive_check_index(archive, &error), HC_ERR_DAMAGED);
    for (uint64_t id = 1; id <= 40000; id++) assert_ok(hc_archive_item(archive, id, true, &item, NULL, &error));
    hc_archive_close(archive);
    hc_buffer_free(&file);
}

/* An item that comes out of nonsense must still be one that the layers above can rely on. Returns whether one came. */
static bool try_item(hc_archive *archive, uint64_t id, hc_u64s *leans) {
    hc_error error;
    hc_item item;
    uint8_t bytes[100];
    uint64_t found;
    hc_status status = hc_archive_item(archive, id, true, &item, leans, &error);
    assert_true(status == HC_OK || status == HC_ERR_DAMAGED);
    if (status != HC_OK) return false;
    assert_true(hc_item_is_sound(&item) && item.name[0] && item.title_size <= HC_TITLE_MAX);
    assert_true(leans->count >= item.donors);
    for (size_t i = 0; i < leans->count; i++) assert_in_range(leans->at[i], item.reference + 1, id - 1);
    status = hc_archive_read(archive, id, 0, hc_min(item.stored_size, sizeof bytes), bytes, &error);
    assert_true(status == HC_OK || status == HC_ERR_DAMAGED);
    if (hc_archive_find(archive, item.name, &found, &error) == HC_OK) assert_true(found <= hc_archive_count(archive));
    if (hc_archive_next_reference(archive, id, &found, &error) == HC_OK)
        assert_true(!found || (found > id && found <= hc_archive_count(archive)));
    return true;
}

/* With few bytes in objects, so that most changes hit the catalogue. */
static void make_light(test_entry *entry, test_rng *rng) {
    make_odd(entry, rng);
    entry->object.size = hc_min(entry->object.size, 20);
    entry->item.part_size = entry->item.lane_size = entry->item.manifest_size = 0;
}

static void nonsense_behind_good_checksums_is_safe(void **state) {
    entry_maker *makers[] = {make_light, make_shuffled_virus};
    hc_buffer copy = {0};
    hc_u64s leans = {0};
    test_rng rng = {2};
    size_t refused = 0;
    for (size_t i = 0; i < HC_COUNT_OF(makers); i++) {
        hc_buffer file = make_archive(makers[i], 1300);
        for (int round = 0; round < 200; round++) {
            copy.size = 0;
            hc_buffer_append(&copy, file.data, file.size);
            size_t reach = round % 4 == 0 ? 40 : round % 4 == 1 ? 1000 : copy.size - HC_ARCHIVE_HEADER_SIZE;
            for (size_t hits = 1 + reach / 2000; hits; hits--) {
                size_t at = copy.size - 1 - rng_below(&rng, reach);
                copy.data[at] = (uint8_t)rng_next(&rng);
            }
            reseal(&copy);
            hc_archive *archive;
            hc_error error;
            if (try_open(*state, hc_buffer_bytes(&copy), &archive, &error) != HC_OK) continue;
            for (uint64_t id = 1; id <= hc_archive_count(archive); id += 1 + rng_below(&rng, 200))
                refused += !try_item(archive, id, &leans);
            hc_archive_close(archive);
        }
        hc_buffer_free(&file);
    }
    assert_true(refused > 100);
    hc_buffer_free(&copy);
    HC_ARRAY_FREE(&leans);
}

static void later_features_are_refused_by_name(void **state) {
    hc_buffer file = make_archive(make_virus, 4);
    uint8_t *root_size = &file.data[file.size - sizeof(uint32_t) - 1];
    const struct {
        uint8_t *at, value;
        const char *name;
    } changes[] = {{&file.data[HC_MAGIC_SIZE], 3, "version 3"},
                   {&file.data[HC_MAGIC_SIZE + 1], 2, "a later feature"},
                   {root_size - *root_size, 64, "a later section"}};
    for (size_t i = 0; i < HC_COUNT_OF(changes); i++) {
        hc_archive *archive;
        hc_error error;
        uint8_t was = *changes[i].at;
        *changes[i].at = changes[i].value;
        reseal(&file);
        assert_int_equal(try_open(*state, hc_buffer_bytes(&file), &archive, &error), HC_ERR_UNSUPPORTED);
        assert_non_null(strstr(error.message, changes[i].name));
        *changes[i].at = was;
    }
    hc_buffer_free(&file);
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(every_cut_and_every_flipped_byte_of_a_small_file_is_noticed),
                                       scratch_test(a_file_cut_between_chunks_is_noticed),
                                       scratch_test(a_damaged_chunk_is_named_and_takes_only_its_pages),
                                       scratch_test(damage_to_the_index_alone_is_found_and_spares_the_items),
                                       scratch_test(nonsense_behind_good_checksums_is_safe),
                                       scratch_test(later_features_are_refused_by_name)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
