/* Writing some of a store's items anew, with nothing in them of those left out. An object is copied as it is until a
 * sample that shaped its cohort has been left out; from there on, the cohort's samples are encoded again. */
#ifndef OPS_REWRITE_H
#define OPS_REWRITE_H

#include "ops/store.h"

typedef struct {
    hc_sink sink;
    /* Ends the object that has gone to the sink. Ids count up from 1. */
    hc_status (*add)(void *user, const hc_item *item, hc_error *error);
    const char *task;
} hc_destination;

/* Takes the items whose ids are in `wanted`, which is sorted and has the references of its samples; with `wanted` NULL,
 * all that are not removed. */
HC_MUST_CHECK hc_status hc_rewrite(hc_store *store, const hc_u64s *wanted, const hc_destination *to, hc_error *error);

#endif
