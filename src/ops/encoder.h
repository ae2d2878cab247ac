/* The one encoder: from a feed to an object, with each block decoded and compared on the way. */
#ifndef OPS_ENCODER_H
#define OPS_ENCODER_H

#include "ops/cohort.h"
#include "ops/feed.h"

typedef struct {
    hc_store *store;
    hc_feed *feed;
    hc_sink sink;
    hc_cohort *cohort; /* to code against and then to join, or NULL */
    bool verify;
    hc_assignment assignment;
    /* `done` is what came before this input; the bytes taken from it are added. */
    hc_progress progress;
    /* Asked, when the file's size and checksum are known and before anything lasting is done, whether to go on. May be
     * NULL. */
    hc_status (*confirm)(void *user, const hc_item *item, bool *wanted, hc_error *error);
    void *user;

    /* What came of it. */
    bool unwanted;
    uint64_t bases;
    uint64_t matched_bases;
} hc_encoding;

/* Checks the options, and takes from them whether to verify and which codecs to use. */
HC_MUST_CHECK hc_status hc_encoding_configure(hc_encoding *encoding, const hc_put_options *options, hc_error *error);

/* Appends the object of the feed's current sample to the sink, and fills in the item, whose id, name, kind, level and
 * reference are set. A sample joins its cohort; a reference goes into the cache. After a failure the cohort is as it
 * was, or marked as broken. */
HC_MUST_CHECK hc_status hc_encode_item(hc_encoding *encoding, hc_item *item, hc_error *error);

/* Likewise from the blocks of an item, with no feed. The new item starts as a copy of the old. */
HC_MUST_CHECK hc_status hc_encode_again(hc_encoding *encoding, hc_store *from, const hc_item *old, hc_item *item,
                                        hc_error *error);

#endif
