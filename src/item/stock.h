/* The bases of a stored object, decoded where they are first asked for: those of a body's two-bit blocks, or a part.
 * Any number of threads may use one stock. */
#ifndef ITEM_STOCK_H
#define ITEM_STOCK_H

#include "item/choice.h"
#include "shelf/store.h"

/* A part is coded in slabs of this many bases. Each is its codec, its size unless it is the last, and its bytes. */
#define HC_PART_SLAB (UINT64_C(1) << 26)
/* So many bases either side of those asked for can be read too, and past the end they are all A. */
#define HC_STOCK_MARGIN 320

typedef struct hc_stock hc_stock;

/* The body must have no reference. A reference's bases are taken from the cache, as far as that has them. */
HC_MUST_CHECK hc_status hc_stock_of_body(hc_stock **stock, hc_store *store, const hc_item *item, hc_error *error);
HC_MUST_CHECK hc_status hc_stock_of_part(hc_stock **stock, hc_store *store, const hc_item *item, hc_error *error);
/* A copy of a part that is not stored yet. */
HC_MUST_CHECK hc_status hc_stock_of_bases(hc_stock **stock, hc_strand bases, hc_error *error);

/* It goes when it has been dropped once more than it was held. NULL is allowed. */
void hc_stock_hold(hc_stock *stock);
void hc_stock_drop(hc_stock *stock);

uint64_t hc_stock_count(const hc_stock *stock);
/* How many of its bases it has in memory of its own. */
uint64_t hc_stock_filled(const hc_stock *stock);

/* Gives all the bases, of which those from `start` to `end` can be read. Past the end is HC_ERR_DAMAGED. */
HC_MUST_CHECK hc_status hc_stock_bases(hc_stock *stock, uint64_t start, uint64_t end, hc_strand *bases,
                                       hc_error *error);

/* Decodes a stretch that will be asked for bit by bit, which is slower, and does so on any threads that are idle. What
 * fails is left to those requests. */
void hc_stock_fetch(hc_stock *stock, uint64_t start, uint64_t end);

/* What a body has of the block that holds a base: its toggles, its holes and its number of symbols, but not those. */
typedef struct {
    uint64_t first_base;
    hc_alphabet alphabet;
    hc_sequence sequence;
    bool checked; /* its bases are decoded in pieces that have checksums of their own, or come from the cache */
} hc_stock_block;

/* The result lasts as long as the stock. */
HC_MUST_CHECK hc_status hc_stock_block_at(hc_stock *stock, uint64_t base, const hc_stock_block **block,
                                          hc_error *error);

/* Appends a part's coded bytes. With `verify` they are decoded and compared. */
HC_MUST_CHECK hc_status hc_part_encode(const hc_choice *choice, hc_strand bases, bool verify, hc_buffer *out,
                                       hc_error *error);

#endif
