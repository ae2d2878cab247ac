/* Residues from anywhere in an item. A slice is the least that can be decoded and checked by itself: a stretch of a
 * lane, a few tiles, or else a whole block. Those that are dear to decode are kept. */
#ifndef OPS_SLICES_H
#define OPS_SLICES_H

#include "item/decoder.h"
#include "item/stock.h"

typedef struct {
    uint64_t start; /* among the residues of the file */
    uint64_t end;
    uint64_t last_used;
    hc_alphabet alphabet;
    hc_sequence sequence;
} hc_slice;

typedef struct hc_block_facts hc_block_facts;

/* Set `most_kept` and zero the rest. */
typedef struct {
    size_t most_kept; /* whole blocks, each of about a megabyte */
    hc_slice *kept;
    uint64_t clock;
    hc_slice latest; /* of the others */
    HC_ARRAY(hc_block_facts) facts;
    uint64_t marks_size; /* that those hold */
    hc_stock *stock;     /* of an item that has no reference */
    hc_trace trace;
} hc_slices;

/* Copies the residues of the decoder's item from `start` to `end`. */
HC_MUST_CHECK hc_status hc_slices_read(hc_slices *slices, hc_decoder *decoder, uint64_t start, uint64_t end,
                                       uint8_t *residues, hc_error *error);
/* Roughly, in bytes. */
uint64_t hc_slices_memory(const hc_slices *slices);
void hc_slices_free(hc_slices *slices);

#endif
