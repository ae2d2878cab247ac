#include "base/item.h"

#include <inttypes.h>

#include "base/reader.h"

enum { REFERENCE = 1, JOINS = 2, REMOVED = 4, EXTERNAL = 8, LEVEL_SHIFT = 4 };

uint64_t hc_item_flags(const hc_item *item) {
    return (item->kind == HC_KIND_REFERENCE ? REFERENCE : 0U) | (item->joins ? JOINS : 0U) |
           (item->removed ? REMOVED : 0U) | (item->external ? EXTERNAL : 0U) | (uint64_t)item->level << LEVEL_SHIFT;
}

bool hc_item_set_flags(hc_item *item, uint64_t flags) {
    if (flags >> LEVEL_SHIFT > HC_LAST_LEVEL || (flags & EXTERNAL && !(flags & REFERENCE))) return false;
    item->kind = flags & REFERENCE ? HC_KIND_REFERENCE : HC_KIND_SAMPLE;
    item->joins = flags & JOINS;
    item->removed = flags & REMOVED;
    item->external = flags & EXTERNAL;
    item->level = (hc_level)(flags >> LEVEL_SHIFT);
    return true;
}

bool hc_item_set_name(hc_item *item, hc_bytes name) {
    if (name.size == 0 || name.size > HC_NAME_MAX || memchr(name.data, 0, name.size)) return false;
    memcpy(item->name, name.data, name.size);
    item->name[name.size] = '\0';
    return true;
}

void hc_item_write(const hc_item *item, hc_buffer *out) {
    const uint64_t numbers[] = {hc_item_flags(item),
                                item->reference,
                                item->pooled,
                                item->size,
                                item->records,
                                item->residues,
                                item->stored_size,
                                item->manifest_size,
                                item->before.source_size,
                                item->before.panel_time};
    for (size_t i = 0; i < HC_COUNT_OF(numbers); i++) hc_buffer_put_varint(out, numbers[i]);
    hc_buffer_put_u64(out, item->checksum);
    hc_buffer_put_u64(out, item->before.chain);
    hc_buffer_put_u64(out, item->chain);
    hc_buffer_append(out, item->name, strlen(item->name));
}

bool hc_item_read(hc_bytes bytes, uint64_t id, hc_item *item) {
    hc_reader reader = hc_reader_of(bytes);
    item->id = id;
    bool known = hc_item_set_flags(item, hc_read_varint(&reader));
    item->reference = hc_read_bounded(&reader, id - 1);
    item->pooled = hc_read_varint(&reader);
    item->size = hc_read_varint(&reader);
    item->records = hc_read_varint(&reader);
    item->residues = hc_read_bounded(&reader, item->size);
    item->stored_size = hc_read_varint(&reader);
    item->manifest_size = hc_read_bounded(&reader, item->stored_size);
    item->before.source_size = hc_read_varint(&reader);
    item->before.panel_time = hc_read_varint(&reader);
    item->checksum = hc_read_u64(&reader);
    item->before.chain = hc_read_u64(&reader);
    item->chain = hc_read_u64(&reader);
    return known && !reader.failed && hc_item_set_name(item, hc_read_bytes(&reader, reader.left));
}

hc_status hc_fail_version(hc_error *error, const char *path, uint64_t version) {
    return hc_fail(error, HC_ERR_UNSUPPORTED,
                   "%s has format version %" PRIu64 ", and this release knows %d; upgrade hecate-store", path, version,
                   HC_FORMAT_VERSION);
}
