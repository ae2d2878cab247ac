/* A reference in the cache: the bases of its two-bit blocks as a segment, in a file named after its chain. */
#ifndef ITEM_REFERENCE_H
#define ITEM_REFERENCE_H

#include "item/block.h"
#include "shelf/store.h"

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
/* For a new reference: sets its chain and its number of bases, and leaves it in the cache if that can be written, with
 * its index if asked. */
HC_MUST_CHECK hc_status hc_reference_keep(hc_reference_builder *builder, hc_item *item, bool indexes, hc_error *error);
void hc_reference_abandon(hc_reference_builder *builder);

/* A whole reference, as matching and scripts need it. */
typedef struct hc_reference {
    struct hc_reference *next;
    hc_store *store;
    hc_item item;
    hc_store *home;   /* where its object and its cache are, */
    hc_item original; /* and its item there */
    hc_segment segment;
    hc_basis basis; /* of the reference alone */
    bool verified;  /* its object has been read, and is sound */
    size_t holders; /* whoever keeps it past a call of hc_references_trim() counts itself here */
} hc_reference;

/* It lasts until the store is closed, reopened or trimmed. Nothing is loaded yet. */
HC_MUST_CHECK hc_status hc_reference_of(hc_store *store, uint64_t id, hc_reference **reference, hc_error *error);

/* Maps its bases, and with `indexed` their index, and makes what is missing or damaged. No job may be using it. */
HC_MUST_CHECK hc_status hc_reference_load(hc_reference *reference, bool indexed, hc_error *error);

/* Of those that have no holder, lets go of all but the last few that were asked for. No decoder may be open on this
 * handle. */
void hc_references_trim(hc_store *store);

/* The bytes that it has mapped or in memory. */
uint64_t hc_segment_weight(const hc_segment *segment);

/* Whether a check has failed since. */
bool hc_segment_damaged(const hc_segment *segment);

/* Gives a segment its index, from that place of the cache or afresh. The new one is not saved. */
HC_MUST_CHECK hc_status hc_segment_index(hc_segment *segment, hc_workers *workers, const hc_image_place *place,
                                         hc_error *error);

#endif
