/* The numbers section of a page: a row for each item. */
#ifndef ARCHIVE_ROWS_H
#define ARCHIVE_ROWS_H

#include "archive/layout.h"
#include "codecs/range.h"

typedef struct {
    uint64_t flags, reference, donors, records, manifest_size;
    uint64_t residues, size;
    uint64_t pooled, part_size, lane_size, body_size;
    uint64_t start;     /* of what the page does not hold of the object, in the content; not coded */
    uint16_t digest;    /* how many of the page's digests are before its own; not coded */
    uint8_t line_width; /* a guess that only helps to code the size; 0 for none */
    bool is_reference;  /* not coded */
} hc_row;

hc_row hc_row_of(const hc_item *item);
/* Sets all that a row holds, and empties the rest. Fails if the numbers do not fit each other. */
HC_MUST_CHECK bool hc_row_to_item(const hc_row *row, uint64_t id, hc_item *item);

HC_INLINE uint64_t hc_row_stored_size(const hc_row *row) { return row->body_size + row->part_size + row->lane_size; }

/* How many bytes at the start of the object are kept in the page. */
HC_INLINE size_t hc_row_kept(const hc_row *row) {
    return row->body_size <= HC_SMALL_BODY && hc_row_stored_size(row) <= HC_SMALL_OBJECT ? row->body_size : 0;
}

/* Codes the first `count` rows of a page. For decoding they must be zeroed. Fails only if memory runs out. */
HC_MUST_CHECK bool hc_rows_code(hc_coder *coder, hc_row *rows, size_t count);

#endif
