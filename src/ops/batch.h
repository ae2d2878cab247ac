/* One call that stores, as its files share it. */
#ifndef OPS_BATCH_H
#define OPS_BATCH_H

#include "ops/doubt.h"
#include "ops/intake.h"
#include "ops/picks.h"

typedef struct {
    hc_store *store;
    hc_kind kind;
    hc_put_options options;
    hc_roster roster;
    hc_picks picks;
    const hc_input *inputs;
    hc_claims claims;
    hc_results results;
    hc_doubts doubts;
    hc_feed feed;
    hc_progress progress;
    hc_encoding encoding; /* what all samples share */
    hc_intake intake;
    uint64_t waiting; /* the size of the files there */
    bool stopped;     /* by a failure of those */

    /* The sample in hand. */
    hc_member *member;
    hc_result result;
    hc_item item;
    hc_item old; /* what has its name; the id is 0 if nothing has */
    bool old_damaged;
    bool refused; /* it is itself to blame, so the others can go on */
} hc_batch;

HC_INLINE hc_status hc_refuse(hc_batch *b, hc_status status) {
    b->refused |= status != HC_OK;
    return status;
}

/* Stores the samples that wait for their wave. */
HC_MUST_CHECK hc_status hc_batch_flush(hc_batch *b, hc_error *error);

/* Reads to the end of the sample in hand. */
HC_MUST_CHECK hc_status hc_batch_skip(hc_batch *b, hc_error *error);

#endif
