/* A slice is the least of an item that can be decoded and checked by itself: a stretch from a sync of a lane, a
 * few tiles, or else a whole block. Those that were last used are kept. */
#ifndef OPS_SLICES_H
#define OPS_SLICES_H

#include "item/decoder.h"
#include "item/stock.h"

/* None is much above a megabyte. */
#define HC_KEPT_SLICES 96

typedef struct {
    uint64_t start; /* among the residues of the file */
    uint64_t end;
    uint64_t last_used;
    hc_alphabet alphabet;
    hc_sequence sequence;
} hc_slice;

/* Zeroed, it is empty. */
typedef struct {
    hc_slice kept[HC_KEPT_SLICES];
    uint64_t clock;
    hc_stock *stock;  /* of an item that has no reference */
    uint64_t stocked; /* the bases that it has been asked for */
} hc_slices;

/* A slice that has the residue `at` of the decoder's item. Those up to `until` will be asked for next. It lasts until
 * the next call. */
HC_MUST_CHECK hc_status hc_slice_at(hc_slices *slices, hc_decoder *decoder, uint64_t at, uint64_t until,
                                    const hc_slice **slice, hc_error *error);
void hc_slices_free(hc_slices *slices);

#endif
