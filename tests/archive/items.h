/* Made-up catalogues, to write as .hec files and to compare with what comes back. */
#ifndef TESTS_ARCHIVE_ITEMS_H
#define TESTS_ARCHIVE_ITEMS_H

#include "archive/archive.h"
#include "tests/support.h"

typedef struct {
    hc_item item;
    hc_u64s leans;
    hc_buffer object;
} test_entry;

/* Fills in an entry that is empty but for its id, from that alone. */
typedef void entry_maker(test_entry *entry, test_rng *rng);

static inline void make_entry(entry_maker *make, uint64_t id, test_entry *entry) {
    entry->item = (hc_item){.id = id, .kind = HC_KIND_SAMPLE};
    entry->leans.count = entry->object.size = 0;
    make(entry, &(test_rng){id});
    entry->item.stored_size = entry->object.size;
}

static inline void free_entry(test_entry *entry) {
    HC_ARRAY_FREE(&entry->leans);
    hc_buffer_free(&entry->object);
}

static inline hc_buffer make_archive(entry_maker *make, uint64_t count) {
    hc_buffer out = {0};
    test_entry entry = {0};
    hc_archive_writer *writer;
    hc_error error;
    assert_ok(hc_archive_create(&writer, &(hc_output){append_to_buffer, &out}, (hc_protection){0}, &error));
    for (uint64_t id = 1; id <= count; id++) {
        make_entry(make, id, &entry);
        for (size_t at = 0, step = 1; at < entry.object.size; at += step, step *= 7) {
            step = hc_min(step, entry.object.size - at);
            assert_ok(hc_archive_append(writer, (hc_bytes){entry.object.data + at, step}, &error));
        }
        assert_ok(hc_archive_add(writer, &entry.item, entry.leans.count ? &entry.leans : NULL, &error));
    }
    assert_ok(hc_archive_finish(writer, &error));
    hc_archive_writer_free(writer);
    free_entry(&entry);
    return out;
}

static inline hc_archive *open_archive(const char *folder, const hc_buffer *file) {
    hc_archive *archive;
    hc_error error;
    assert_ok(hc_archive_open(&archive, write_file(folder, "a.hec", hc_buffer_bytes(file)).text, &error));
    return archive;
}

/* Reads the item, its leans and its object, and finds its name. Whatever succeeds must be right. */
static inline hc_status check_entry(hc_archive *archive, entry_maker *make, uint64_t id, hc_error *error) {
    test_entry wanted = {0}, got = {0};
    hc_buffer lines[2] = {{0}};
    make_entry(make, id, &wanted);
    hc_status status = hc_archive_item(archive, id, true, &got.item, &got.leans, error);
    if (status == HC_OK) {
        hc_item_write(&wanted.item, &wanted.leans, &lines[0]);
        hc_item_write(&got.item, &got.leans, &lines[1]);
        assert_int_equal(got.item.id, id);
        assert_bytes_equal(hc_buffer_bytes(&lines[0]), hc_buffer_bytes(&lines[1]));
        size_t size = wanted.object.size, cut = hc_min(size, id % 80);
        assert_true(hc_buffer_resize(&got.object, size));
        status = hc_archive_read(archive, id, cut, size - cut, got.object.data + cut, error);
        if (status == HC_OK) status = hc_archive_read(archive, id, 0, cut, got.object.data, error);
    }
    uint64_t found = 0;
    if (status == HC_OK) {
        assert_bytes_equal(hc_buffer_bytes(&wanted.object), hc_buffer_bytes(&got.object));
        status = hc_archive_find(archive, wanted.item.name, &found, error);
    }
    if (status == HC_OK) assert_int_equal(found == id, !wanted.item.removed);
    free_entry(&wanted);
    free_entry(&got);
    hc_buffer_free(&lines[0]);
    hc_buffer_free(&lines[1]);
    return status;
}

static inline void set_title(hc_item *item, const char *before, const char *after) {
    item->title_size =
        (size_t)snprintf((char *)item->title, sizeof item->title, "%s%.100s%s", before, item->name, after);
}

static inline void make_reference(test_entry *entry, test_rng *rng) {
    hc_item *item = &entry->item;
    item->kind = HC_KIND_REFERENCE;
    item->chain = rng_next(rng);
    item->size = item->residues = item->pooled = 29903;
    (void)snprintf(item->name, sizeof item->name, "ref%zu", (size_t)item->id);
}

/* Small genomes that are much alike, with names in order. */
static inline void make_virus(test_entry *entry, test_rng *rng) {
    hc_item *item = &entry->item;
    item->checksum = rng_next(rng);
    if (item->id == 1) {
        make_reference(entry, rng);
        return;
    }
    (void)snprintf(item->name, sizeof item->name, "LAB-%07zu", (size_t)(2 * item->id + rng_below(rng, 2)));
    set_title(item, "virus/", rng_below(rng, 8) ? "/2021\n" : "/2022\n");
    item->reference = item->records = 1;
    item->joined = true;
    item->residues = 29900 - 3 * rng_below(rng, 4);
    item->size = item->residues + hc_divide_up(item->residues, 60) + 1 + item->title_size;
    item->lane_size = 3 + rng_below(rng, 32);
    rng_fill(&(test_rng){rng_below(rng, 2)}, &entry->object, 12);
    rng_fill(rng, &entry->object, item->lane_size);
    item->donors = item->id > 2;
    if (item->donors) HC_PUSH(&entry->leans, item->id - 1 - rng_below(rng, hc_min(item->id - 2, 256)));
}

static inline void make_shuffled_virus(test_entry *entry, test_rng *rng) {
    make_virus(entry, rng);
    (void)snprintf(entry->item.name, sizeof entry->item.name, "LAB-%zu", (size_t)(entry->item.id * 7919 % 1000003));
}

static inline uint64_t any_number(test_rng *rng) {
    uint64_t mask = hc_low_bits(rng_below(rng, 65));
    return rng_next(rng) & mask;
}

static inline void make_odd_leans(test_entry *entry, test_rng *rng) {
    hc_item *item = &entry->item;
    size_t room = item->id - 1 - item->reference, unordered = rng_below(rng, 9) ? 0 : rng_below(rng, room);
    if (!room) return;
    item->donors = (unsigned)rng_below(rng, rng_below(rng, 20) ? 5 : 256);
    for (size_t i = 0; i < item->donors + unordered; i++)
        HC_PUSH(&entry->leans, item->reference + 1 + rng_below(rng, room));
    for (uint64_t id = item->reference + 1; !unordered && item->id % 5 && id < item->id; id++)
        if (rng_below(rng, 100) < (id % 7 ? 2U : 90U)) HC_PUSH(&entry->leans, id);
}

/* Every kind of item, with numbers of any size and texts of any bytes. */
static inline void make_odd(test_entry *entry, test_rng *rng) {
    static const size_t sizes[] = {0, 1, 20, 64, 65, 300};
    hc_item *item = &entry->item;
    if (item->id % 100 == 1) {
        make_reference(entry, rng);
        item->external = item->id == 101;
    } else {
        int used = snprintf(item->name, sizeof item->name, "%zu_", (size_t)(item->id * 7919 % 10007));
        for (size_t i = rng_below(rng, 30) ? rng_below(rng, 6) : HC_NAME_MAX - (size_t)used; i; i--)
            item->name[used++] = (char)(1 + rng_below(rng, 255));
        item->reference = rng_below(rng, 6) ? 1 + 100 * rng_below(rng, (item->id + 98) / 100) : 0;
        item->removed = !rng_below(rng, 10);
    }
    item->title_size = rng_below(rng, 3) ? 0 : rng_below(rng, HC_TITLE_MAX + 1);
    for (size_t i = 0; i < item->title_size; i++) item->title[i] = (uint8_t)rng_next(rng);
    size_t style = rng_below(rng, 30);
    if (style < 10) set_title(item, style % 5 ? "" : "\1", style % 2 ? "\n" : " 007");
    item->level = (hc_level)rng_below(rng, HC_LAST_LEVEL + 1);
    item->checksum = rng_next(rng);
    item->size = any_number(rng);
    item->residues = hc_min(item->size, any_number(rng));
    item->records = rng_below(rng, 2) ? 1 : any_number(rng);
    item->pooled = any_number(rng);
    size_t body = item->external ? 0 : sizes[rng_below(rng, HC_COUNT_OF(sizes))];
    item->manifest_size = rng_below(rng, body + 1);
    rng_fill(&(test_rng){rng_below(rng, 12)}, &entry->object, body);
    if (!item->reference) return;
    item->joins = rng_below(rng, 2);
    item->joined = rng_below(rng, 2);
    item->part_size = rng_below(rng, 50);
    item->lane_size = item->id % 97 ? rng_below(rng, 50) : 65535 + rng_below(rng, 3) - body - item->part_size;
    rng_fill(rng, &entry->object, item->part_size + item->lane_size);
    make_odd_leans(entry, rng);
}

#endif
