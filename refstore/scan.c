#include "refstore/scan.h"

#include <errno.h>
#include <sys/stat.h>

#include "base/item.h"
#include "base/reader.h"
#include "base/sort.h"

/* From HC_PAGE_SIZE to HC_LARGEST_PAGE, by doubling. */
#define PAGE_SIZES 4
/* No node of LMDB's reaches from one into the next. */
#define WINDOW (32 * HC_LARGEST_PAGE)
/* Orphans that are tried in vain, in all. */
#define MOST_TRIES 1000000

typedef struct {
    hc_scan *scan;
    uint64_t file_size;
    size_t page_size; /* as it last turned out to be */
    hc_u64s claimed;  /* offsets of large values */
    uint8_t window[WINDOW];
    uint8_t value[HC_LONGEST_ROW];
} scanner;

static bool is_key(hc_bytes key) {
    switch (key.data[0]) {
    case 'H': return key.size == 1;
    case 'I':
    case 'J':
    case 'V': return key.size == HC_ID_KEY_SIZE;
    case 'N': return key.size > 1 && key.size <= 1 + HC_NAME_MAX;
    default: return key.data[0] == 'o' && key.size == HC_PIECE_KEY_SIZE;
    }
}

static bool is_value_of(hc_bytes key, const uint8_t *value, size_t size) {
    return hc_row_checksum(key, (hc_bytes){value, size}) == hc_load64(value + size);
}

static void add_row(hc_scan *scan, hc_bytes key, hc_bytes value, uint64_t offset) {
    hc_scanned row = {.offset = offset, .size = (uint16_t)value.size, .kind = key.data[0]};
    hc_reader reader = hc_reader_of(value);
    if (row.kind == 'H') {
        scan->version = hc_max(scan->version, hc_read_varint(&reader));
        scan->next_id = hc_max(scan->next_id, hc_read_varint(&reader));
        return;
    }
    row.id = row.kind == 'N' ? hc_read_varint(&reader) : __builtin_bswap64(hc_load64(key.data + 1));
    if (row.kind == 'N') row.name_size = (uint16_t)(key.size - 1);
    if (row.kind == 'o') row.end = __builtin_bswap64(hc_load64(key.data + HC_ID_KEY_SIZE));
    if (row.id && row.id <= HC_MOST_ITEMS) HC_PUSH(&scan->rows, row);
}

/* The roots, which state the size of a page, may be lost. So each size is tried, from the one that last fitted. */
static void try_large(scanner *s, hc_bytes key, size_t size, uint64_t page) {
    for (size_t turn = 0; turn < PAGE_SIZES; turn++) {
        uint64_t offset = page * s->page_size + HC_PAGE_HEADER_SIZE;
        if (page < s->file_size / s->page_size &&
            !hc_read_at(s->scan->fd, s->value, size + HC_ROW_CHECKSUM_SIZE, offset) &&
            is_value_of(key, s->value, size)) {
            add_row(s->scan, key, (hc_bytes){s->value, size}, offset);
            HC_PUSH(&s->claimed, offset);
            return;
        }
        s->page_size = s->page_size == HC_LARGEST_PAGE ? HC_PAGE_SIZE : 2 * s->page_size;
    }
}

static void try_node(scanner *s, const uint8_t *at, size_t left, uint64_t offset) {
    hc_page_node node;
    memcpy(&node, at, sizeof node);
    if (node.flags > 1 || node.size < HC_ROW_CHECKSUM_SIZE || node.size > HC_LONGEST_ROW) return;
    hc_bytes key = {at + sizeof node, node.key_size};
    size_t before = sizeof node + key.size, size = node.size - HC_ROW_CHECKSUM_SIZE;
    if (before + (node.flags ? sizeof(uint64_t) : node.size) > left || !is_key(key)) return;
    if (node.flags) {
        try_large(s, key, size, hc_load64(at + before));
    } else if (is_value_of(key, at + before, size)) {
        add_row(s->scan, key, (hc_bytes){at + before, size}, offset + before);
    }
}

static void scan_window(scanner *s, uint64_t start) {
    size_t size = hc_min(WINDOW, s->file_size - start);
    bool whole = !hc_read_at(s->scan->fd, s->window, size, start);
    for (size_t at = 0; at < size; at += HC_PAGE_SIZE) {
        size_t step = hc_min(HC_PAGE_SIZE, size - at);
        if (!whole && hc_read_at(s->scan->fd, s->window + at, step, start + at)) memset(s->window + at, 0, step);
        if (step > HC_PAGE_HEADER_SIZE && hc_page_starts_value(s->window + at))
            HC_PUSH(&s->scan->orphans, start + at + HC_PAGE_HEADER_SIZE);
    }
    for (size_t at = 0; at + sizeof(hc_page_node) < size; at += 2) try_node(s, s->window + at, size - at, start + at);
}

static int compare_rows(const void *left, const void *right) {
    const hc_scanned *a = left, *b = right;
    const uint64_t ours[] = {a->id, a->kind, a->end, a->offset}, theirs[] = {b->id, b->kind, b->end, b->offset};
    size_t at = 0;
    while (at + 1 < HC_COUNT_OF(ours) && ours[at] == theirs[at]) at++;
    return (ours[at] > theirs[at]) - (ours[at] < theirs[at]);
}

static bool keep_orphans(hc_u64s *orphans, hc_u64s *claimed) {
    size_t kept = 0, next = 0;
    if (claimed->failed || orphans->failed || !HC_RESERVE(claimed, claimed->count + 1)) return false;
    claimed->count = hc_sort_unique(claimed->at, claimed->at + claimed->count, claimed->count);
    for (size_t i = 0; i < orphans->count; i++) {
        while (next < claimed->count && claimed->at[next] < orphans->at[i]) next++;
        if (next == claimed->count || claimed->at[next] != orphans->at[i]) orphans->at[kept++] = orphans->at[i];
    }
    orphans->count = kept;
    return true;
}

int hc_scan_file(hc_scan *scan) {
    struct stat info;
    if (fstat(scan->fd, &info) != 0) return errno;
    scanner *s = calloc(1, sizeof *s);
    if (!s) return ENOMEM;
    s->scan = scan;
    s->file_size = (uint64_t)info.st_size;
    s->page_size = HC_PAGE_SIZE;
    for (uint64_t start = 0; start < s->file_size; start += WINDOW) scan_window(s, start);
    bool kept = keep_orphans(&scan->orphans, &s->claimed);
    HC_ARRAY_FREE(&s->claimed);
    free(s);
    if (scan->rows.count) qsort(scan->rows.at, scan->rows.count, sizeof(hc_scanned), compare_rows);
    return kept && !scan->rows.failed ? 0 : ENOMEM;
}

const hc_scanned *hc_scan_find(const hc_scan *scan, uint64_t id, uint8_t kind, uint64_t end) {
    hc_scanned wanted = {id, end, .kind = kind};
    size_t low = 0;
    for (size_t high = scan->rows.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (compare_rows(&scan->rows.at[middle], &wanted) < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return scan->rows.at ? scan->rows.at + low : NULL;
}

/* Neighbours in an object are mostly neighbours in the file. */
bool hc_scan_adopt(hc_scan *scan, hc_bytes key, size_t size, uint8_t *value) {
    for (size_t left = scan->orphans.count; left && scan->tries < MOST_TRIES; left--, scan->tries++) {
        uint64_t offset = scan->orphans.at[scan->next_orphan];
        scan->next_orphan = (scan->next_orphan + 1) % scan->orphans.count;
        if (!hc_read_at(scan->fd, value, size + HC_ROW_CHECKSUM_SIZE, offset) && is_value_of(key, value, size))
            return true;
    }
    return false;
}

void hc_scan_free(hc_scan *scan) {
    HC_ARRAY_FREE(&scan->rows);
    HC_ARRAY_FREE(&scan->orphans);
}
