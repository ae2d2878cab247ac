#include "archive/index.h"
#include "archive/ribbon.h"
#include "base/reader.h"

typedef struct {
    hc_chunk_reader *chunks;
    uint64_t at, end; /* what is left of the index */
    uint64_t pages;
    hc_bytes name;
    hc_u64s *candidates;
} search;

static void propose(const search *self, uint64_t page) {
    if (page < self->pages) HC_PUSH(self->candidates, page);
}

/* Proposes the last page whose fence is not above the name. */
static hc_status search_shelf(search *self, uint64_t count, size_t width, hc_error *error) {
    uint8_t key[HC_FENCE_MAX] = {0}, entry[HC_FENCE_MAX + sizeof(uint64_t)];
    size_t entry_size = width + hc_table_width(self->pages - 1);
    uint64_t page = self->pages;
    if (count > (self->end - self->at) / entry_size) return hc_fail_catalogue(self->chunks, error);
    memcpy(key, self->name.data, hc_min(self->name.size, width));
    for (uint64_t low = 0, high = count; low < high;) {
        uint64_t middle = low + (high - low) / 2;
        memset(entry + width, 0, sizeof page);
        HC_TRY(hc_chunks_read(self->chunks, self->at + middle * entry_size, entry_size, entry, error));
        if (memcmp(entry, key, width) > 0) {
            high = middle;
        } else {
            low = middle + 1;
            page = hc_load64(entry + width);
        }
    }
    self->at += count * entry_size;
    propose(self, page);
    return HC_OK;
}

static hc_status search_shards(search *self, uint64_t shards, hc_error *error) {
    unsigned bits = hc_page_bits(self->pages);
    if (shards > (self->end - self->at) / sizeof(uint32_t) || bits > 32) return hc_fail_catalogue(self->chunks, error);
    uint64_t hash = hc_checksum(self->name) & ~hc_low_bits(bits), shard = hc_shard_of(hash, shards), first = 0, end;
    uint64_t entry = self->at + shard * sizeof(uint32_t), tables = self->at + shards * sizeof(uint32_t);
    if (shard) HC_TRY(hc_chunks_number(self->chunks, entry - sizeof(uint32_t), sizeof(uint32_t), &first, error));
    HC_TRY(hc_chunks_number(self->chunks, entry, sizeof(uint32_t), &end, error));
    if (end < first + HC_RIBBON_BAND / 8 || end * bits > self->end - tables)
        return hc_fail_catalogue(self->chunks, error);

    hc_band band = hc_ribbon_band(hash, 8 * (end - first));
    uint64_t bit = (8 * first + band.start) * bits;
    uint8_t slots[(HC_RIBBON_BAND + 3) * sizeof(uint32_t)] = {0};
    size_t size = hc_divide_up(bit % 8 + (uint64_t)HC_RIBBON_BAND * bits, 8);
    HC_TRY(hc_chunks_read(self->chunks, tables + bit / 8, size, slots, error));
    propose(self, hc_ribbon_value(band, slots, bit % 8, bits));
    return HC_OK;
}

static hc_status search_index(search *self, hc_buffer *head, hc_error *error) {
    HC_TRY(hc_chunks_load(self->chunks, self->at, hc_min(self->end - self->at, 2 * HC_LONGEST_VARINT), head, error));
    hc_reader reader = hc_reader_of(hc_buffer_bytes(head));
    uint64_t shards = hc_read_bounded(&reader, UINT32_MAX), size = hc_read_varint(&reader);
    self->at += head->size - reader.left;
    if (reader.failed || size > self->end - self->at) return hc_fail_catalogue(self->chunks, error);
    HC_TRY(hc_chunks_load(self->chunks, self->at, size, head, error));
    self->at += size;
    for (reader = hc_reader_of(hc_buffer_bytes(head)); reader.left;) {
        uint64_t count = hc_read_varint(&reader), width = hc_read_bounded(&reader, HC_FENCE_MAX);
        if (reader.failed) return hc_fail_catalogue(self->chunks, error);
        HC_TRY(search_shelf(self, count, width, error));
    }
    return shards ? search_shards(self, shards, error) : HC_OK;
}

hc_status hc_index_search(hc_chunk_reader *chunks, uint64_t start, uint64_t size, uint64_t pages, hc_bytes name,
                          hc_u64s *candidates, hc_error *error) {
    search self = {chunks, start, start + size, pages, name, candidates};
    hc_buffer head = {0};
    candidates->count = 0;
    for (uint64_t page = 0; pages <= HC_UNINDEXED_PAGES && page < pages; page++) propose(&self, page);
    hc_status status = pages > HC_UNINDEXED_PAGES ? search_index(&self, &head, error) : HC_OK;
    hc_buffer_free(&head);
    return status == HC_OK && candidates->failed ? hc_fail_memory(error) : status;
}
