#include "archive/index.h"
#include "archive/ribbon.h"
#include "base/sort.h"
#include "base/spill.h"

/* Each shelf saves the hashes of its pages, and costs a search one more page. It must have this share of those left. */
#define MOST_SHELVES 3
#define LEAST_SHARE 4
/* Larger tables need more spare slots, and smaller ones more offsets. */
#define SHARD_NAMES 512

typedef struct {
    uint64_t pages;
    uint64_t shelves;
    hc_buffer head; /* the description of each shelf */
    hc_buffer body;
} index_parts;

void hc_index_add(hc_index_writer *writer, uint64_t page, hc_bytes name) {
    uint8_t key[HC_FENCE_MAX] = {0};
    memcpy(key, name.data, hc_min(name.size, sizeof key));
    if (!writer->spans.count || writer->spans.at[writer->spans.count - 1].page != page)
        HC_SPILL_PUSH(&writer->spans, (hc_page_span){.page = page, .first_hash = writer->hashes.count});
    if (!writer->spans.count) return;
    hc_page_span *span = &writer->spans.at[writer->spans.count - 1];
    if (!span->hashes || memcmp(key, span->least, sizeof key) < 0) memcpy(span->least, key, sizeof key);
    if (memcmp(key, span->most, sizeof key) > 0) memcpy(span->most, key, sizeof key);
    span->hashes++;
    HC_SPILL_PUSH(&writer->hashes, hc_checksum(name));
}

void hc_index_writer_free(hc_index_writer *writer) {
    HC_SPILL_FREE(&writer->hashes);
    HC_SPILL_FREE(&writer->spans);
}

static int by_page(const void *a, const void *b) {
    uint64_t first = ((const hc_page_span *)a)->page, second = ((const hc_page_span *)b)->page;
    return (first > second) - (first < second);
}

static int by_last_name(const void *a, const void *b) {
    int order = memcmp(((const hc_page_span *)a)->most, ((const hc_page_span *)b)->most, HC_FENCE_MAX);
    return order ? order : by_page(a, b);
}

/* The most spans that do not overlap, of those that are left, which are sorted by their last names. Returns how many
 * bytes of a name it takes to tell each from the one before. */
static size_t pick_shelf(const hc_index_writer *writer, hc_u64s *picked) {
    const hc_page_span *last = NULL;
    size_t width = 0;
    picked->count = 0;
    for (size_t i = 0; i < writer->spans.count; i++) {
        const hc_page_span *span = &writer->spans.at[i];
        if (span->shelved || (last && memcmp(span->least, last->most, HC_FENCE_MAX) <= 0)) continue;
        while (last && memcmp(span->least, last->most, width) == 0) width++;
        HC_PUSH(picked, i);
        last = span;
    }
    return width;
}

static void start_shelf(index_parts *parts, size_t count, size_t width) {
    hc_buffer_put_varint(&parts->head, count);
    hc_buffer_put_varint(&parts->head, width);
    parts->shelves++;
}

static bool put_shelves(hc_index_writer *writer, index_parts *parts) {
    hc_u64s picked = {0};
    qsort(writer->spans.at, writer->spans.count, sizeof(hc_page_span), by_last_name);
    for (size_t left = writer->spans.count; left && parts->shelves < MOST_SHELVES; left -= picked.count) {
        size_t width = pick_shelf(writer, &picked);
        if (picked.count * LEAST_SHARE < left) break;
        start_shelf(parts, picked.count, width);
        for (size_t i = 0; i < picked.count; i++) {
            hc_page_span *span = &writer->spans.at[picked.at[i]];
            hc_buffer_append(&parts->body, span->least, width);
            hc_buffer_append(&parts->body, &span->page, hc_table_width(parts->pages - 1));
            span->shelved = true;
        }
    }
    qsort(writer->spans.at, writer->spans.count, sizeof(hc_page_span), by_page);
    bool failed = picked.failed;
    HC_ARRAY_FREE(&picked);
    return !failed;
}

/* Turns the hashes of the pages on no shelf into sorted keys for hc_ribbon_build(). Where two pages have the same hash,
 * the later gets a shelf to itself, so that every search looks there. */
static bool make_keys(hc_index_writer *writer, index_parts *parts) {
    uint64_t mask = hc_low_bits(hc_page_bits(parts->pages)), *keys = writer->hashes.at;
    size_t count = 0, kept = 0;
    for (size_t i = 0; i < writer->spans.count; i++) {
        const hc_page_span *span = &writer->spans.at[i];
        for (size_t j = 0; !span->shelved && j < span->hashes; j++)
            keys[count++] = (keys[span->first_hash + j] & ~mask) | span->page;
    }
    uint64_t *spare = hc_spill_allocate(count, sizeof *spare);
    bool *alone = calloc(parts->pages, sizeof *alone), enough = spare && alone;
    if (enough) hc_sort(keys, spare, count, 0);
    for (size_t i = 0; enough && i < count; i++) {
        uint64_t page = keys[i] & mask;
        if (!kept || (keys[i] ^ keys[kept - 1]) > mask) {
            keys[kept++] = keys[i];
        } else if (keys[i] != keys[kept - 1] && !alone[page]) {
            alone[page] = true;
            start_shelf(parts, 1, 0);
            hc_buffer_append(&parts->body, &page, hc_table_width(parts->pages - 1));
        }
    }
    writer->hashes.count = kept;
    hc_spill_free(spare);
    free(alone);
    return enough;
}

static bool put_shards(const hc_u64s *keys, uint64_t shards, index_parts *parts) {
    size_t ends = parts->body.size;
    if (!hc_buffer_resize(&parts->body, ends + shards * sizeof(uint32_t))) return false;
    for (uint64_t shard = 0, first = 0, next = 0, total = 0; shard < shards; shard++, first = next) {
        while (next < keys->count && hc_shard_of(keys->at[next], shards) == shard) next++;
        uint64_t slots = hc_ribbon_build(keys->at + first, next - first, hc_page_bits(parts->pages), &parts->body);
        if (!slots) return false;
        total += slots / 8;
        hc_store32(parts->body.data + ends + shard * sizeof(uint32_t), (uint32_t)total);
    }
    return true;
}

bool hc_index_finish(hc_index_writer *writer, uint64_t pages, hc_buffer *out) {
    if (writer->hashes.failed || writer->spans.failed) return false;
    if (pages <= HC_UNINDEXED_PAGES) return true;
    index_parts parts = {.pages = pages};
    bool done = !writer->spans.count || (put_shelves(writer, &parts) && make_keys(writer, &parts));
    uint64_t shards = hc_divide_up(writer->hashes.count, SHARD_NAMES);
    done = done && put_shards(&writer->hashes, shards, &parts) && !parts.head.failed && !parts.body.failed;
    hc_buffer_put_varint(out, shards);
    hc_buffer_put_sized(out, hc_buffer_bytes(&parts.head));
    hc_buffer_append(out, parts.body.data, parts.body.size);
    hc_buffer_free(&parts.head);
    hc_buffer_free(&parts.body);
    return done;
}
