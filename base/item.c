#include "base/item.h"

#include <inttypes.h>

#include "base/reader.h"

enum { REFERENCE = 1, JOINS = 2, REMOVED = 4, EXTERNAL = 8, LEVEL_SHIFT = 4, FORMAT_2 = 64, JOINED = 128 };

uint64_t hc_item_flags(const hc_item *item) {
    return (item->kind == HC_KIND_REFERENCE ? REFERENCE : 0U) | (item->joins ? JOINS : 0U) |
           (item->removed ? REMOVED : 0U) | (item->external ? EXTERNAL : 0U) | (uint64_t)item->level << LEVEL_SHIFT |
           (item->legacy ? 0U : FORMAT_2) | (item->joined ? JOINED : 0U);
}

bool hc_item_set_flags(hc_item *item, uint64_t flags) {
    if (flags >= (flags & FORMAT_2 ? 2 * JOINED : FORMAT_2) || (flags & EXTERNAL && !(flags & REFERENCE))) return false;
    item->kind = flags & REFERENCE ? HC_KIND_REFERENCE : HC_KIND_SAMPLE;
    item->legacy = !(flags & FORMAT_2);
    item->joins = flags & JOINS;
    item->joined = flags & JOINED;
    item->removed = flags & REMOVED;
    item->external = flags & EXTERNAL;
    item->level = (hc_level)(flags >> LEVEL_SHIFT & 3);
    return true;
}

bool hc_item_set_name(hc_item *item, hc_bytes name) {
    if (name.size == 0 || name.size > HC_NAME_MAX || memchr(name.data, 0, name.size)) return false;
    memcpy(item->name, name.data, name.size);
    item->name[name.size] = '\0';
    return true;
}

bool hc_item_is_sound(const hc_item *item) {
    bool has_lane = item->reference && !item->legacy;
    return item->reference < item->id && !(item->reference && item->kind == HC_KIND_REFERENCE) &&
           item->residues <= item->size && item->part_size <= item->stored_size &&
           item->lane_size <= item->stored_size - item->part_size && item->manifest_size <= hc_item_body_size(item) &&
           (has_lane || (!item->part_size && !item->lane_size && !item->donors && !item->joined));
}

static void write_format_2(const hc_item *item, const hc_u64s *leans, hc_buffer *out) {
    hc_buffer_put_u64(out, item->checksum);
    if (item->kind == HC_KIND_REFERENCE) hc_buffer_put_u64(out, item->chain);
    hc_buffer_put_sized(out, hc_item_title(item));
    uint8_t room[HC_PATTERN_MAX];
    hc_buffer_put_sized(out, hc_filename_pattern(&item->file, item->name, room));
    if (!item->reference) return;
    size_t count = leans ? leans->count : 0;
    const uint64_t numbers[] = {item->part_size, item->lane_size, item->donors, count};
    for (size_t i = 0; i < HC_COUNT_OF(numbers); i++) hc_buffer_put_varint(out, numbers[i]);
    for (size_t i = 0; i < count; i++) hc_buffer_put_varint(out, item->id - 1 - leans->at[i]);
}

void hc_item_write(const hc_item *item, const hc_u64s *leans, hc_buffer *out) {
    const uint64_t numbers[] = {hc_item_flags(item), item->reference, item->pooled,      item->size,
                                item->records,       item->residues,  item->stored_size, item->manifest_size};
    for (size_t i = 0; i < HC_COUNT_OF(numbers); i++) hc_buffer_put_varint(out, numbers[i]);
    if (item->legacy) {
        hc_buffer_put_varint(out, item->before.source_size);
        hc_buffer_put_varint(out, item->before.panel_time);
        hc_buffer_put_u64(out, item->checksum);
        hc_buffer_put_u64(out, item->before.chain);
        hc_buffer_put_u64(out, item->chain);
    } else {
        write_format_2(item, leans, out);
    }
    hc_buffer_append(out, item->name, strlen(item->name));
}

static void read_format_2(hc_reader *reader, hc_item *item, hc_bytes *pattern, hc_u64s *leans) {
    item->checksum = hc_read_u64(reader);
    if (item->kind == HC_KIND_REFERENCE) item->chain = hc_read_u64(reader);
    hc_bytes title = hc_read_bytes(reader, hc_read_bounded(reader, HC_TITLE_MAX));
    if ((item->title_size = title.size)) memcpy(item->title, title.data, title.size);
    *pattern = hc_read_bytes(reader, hc_read_bounded(reader, HC_PATTERN_MAX));
    if (!item->reference) return;
    item->part_size = hc_read_varint(reader);
    item->lane_size = hc_read_varint(reader);
    item->donors = (unsigned)hc_read_bounded(reader, UINT8_MAX);
    uint64_t count = hc_read_bounded(reader, hc_min(reader->left, HC_MOST_LEANS));
    reader->failed |= count < item->donors || (count && item->id < item->reference + 2);
    for (uint64_t i = 0; i < count && !reader->failed; i++) {
        uint64_t id = item->id - 1 - hc_read_bounded(reader, item->id - 2 - item->reference);
        if (leans) HC_PUSH(leans, id);
    }
}

bool hc_item_read(hc_bytes bytes, uint64_t id, hc_item *item, hc_u64s *leans) {
    hc_reader reader = hc_reader_of(bytes);
    hc_bytes pattern = {0};
    hc_item_clear(item);
    item->id = id;
    if (leans) leans->count = 0;
    if (!hc_item_set_flags(item, hc_read_varint(&reader))) return false;
    uint64_t *numbers[] = {&item->reference, &item->pooled,      &item->size,         &item->records,
                           &item->residues,  &item->stored_size, &item->manifest_size};
    for (size_t i = 0; i < HC_COUNT_OF(numbers); i++) *numbers[i] = hc_read_varint(&reader);
    if (item->legacy) {
        item->before.source_size = hc_read_varint(&reader);
        item->before.panel_time = hc_read_varint(&reader);
        item->checksum = hc_read_u64(&reader);
        item->before.chain = hc_read_u64(&reader);
        item->chain = hc_read_u64(&reader);
    } else {
        read_format_2(&reader, item, &pattern, leans);
    }
    return !reader.failed && hc_item_is_sound(item) && hc_item_set_name(item, hc_read_bytes(&reader, reader.left)) &&
           hc_filename_from_pattern(&item->file, item->name, pattern);
}

hc_status hc_fail_version(hc_error *error, const char *path, uint64_t version) {
    return hc_fail(error, HC_ERR_UNSUPPORTED,
                   "%s has format version %" PRIu64 ", and this release knows up to %d; upgrade hecate-store", path,
                   version, HC_FORMAT_VERSION);
}
