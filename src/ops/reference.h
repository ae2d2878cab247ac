/* A reference in the cache: the bases of its two-bit blocks as a segment, in a file named after its chain. */
#ifndef OPS_REFERENCE_H
#define OPS_REFERENCE_H

#include "ops/block.h"
#include "ops/store.h"

/* Zeroed, it can be abandoned. */
typedef struct {
    hc_store *store;
    hc_segment_builder segment;
    uint64_t chain;
    bool started;
} hc_reference_builder;

HC_MUST_CHECK hc_status hc_reference_begin(hc_reference_builder *builder, hc_store *store, hc_error *error);
HC_MUST_CHECK hc_status hc_reference_add(hc_reference_builder *builder, const hc_block *block, uint64_t checksum,
                                         hc_error *error);
/* For a new reference: sets its chain and its number of bases, and leaves it in the cache if that can be written. */
HC_MUST_CHECK hc_status hc_reference_keep(hc_reference_builder *builder, hc_item *item, hc_error *error);
void hc_reference_abandon(hc_reference_builder *builder);

/* Decodes a stored reference, with the hc_decode_flags given, into a segment and the cache. */
HC_MUST_CHECK hc_status hc_reference_rebuild(hc_store *store, const hc_item *item, unsigned flags, hc_segment *segment,
                                             hc_error *error);

#endif
