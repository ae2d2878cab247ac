/* The one encoder: from a feed to the body of an object, with each block decoded and compared on the way. */
#ifndef ITEM_ENCODER_H
#define ITEM_ENCODER_H

#include "item/decoder.h"
#include "item/feed.h"

/* What a sample with a reference is coded against. Make it the first member of a struct. The functions but those of
 * `lane` are called by the thread that encodes. */
typedef struct hc_partner {
    /* Sees the first block's streams before any is aligned. */
    hc_status (*begin)(struct hc_partner *partner, const hc_block *first, hc_error *error);
    /* Gets each coded block in order. One that is in the lane has not been decoded yet; `checksum` is that of its
     * streams. */
    hc_status (*take)(struct hc_partner *partner, hc_job *job, uint64_t checksum, hc_error *error);
    /* Whether a check of the cache has failed. Then `mend` is called, unless it is NULL, while no job is running. */
    bool (*damaged)(struct hc_partner *partner);
    hc_status (*mend)(struct hc_partner *partner, hc_error *error);
    const hc_basis *basis;
    hc_lane_access lane;
} hc_partner;

typedef struct {
    hc_store *store;
    hc_feed *feed;       /* gives the text, */
    hc_decoder *decoder; /* or this the blocks */
    hc_sink sink;
    hc_partner *partner; /* NULL without a reference */
    bool verify;
    bool indexes; /* a reference, into the cache */
    hc_assignment assignment;
    /* `done` is what came before this input; the bytes taken from it are added. */
    hc_progress progress;

    uint64_t bases; /* what came of it */
} hc_encoding;

/* Checks the options, and takes from them whether to verify and which codecs to use. */
HC_MUST_CHECK hc_status hc_encoding_configure(hc_encoding *encoding, const hc_put_options *options, hc_error *error);

/* Appends to the sink the body of the feed's current sample, and fills in the item, whose name, kind and level are
 * set; from a decoder, also its size and checksum. A reference goes into the cache. */
HC_MUST_CHECK hc_status hc_encode_body(hc_encoding *encoding, hc_item *item, hc_error *error);

#endif
