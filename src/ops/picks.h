/* The references of a call's small files, which are picked some hundreds ahead so that all threads can do it. */
#ifndef OPS_PICKS_H
#define OPS_PICKS_H

#include "cohort/pick.h"

#define HC_PICKED_AHEAD 256

/* Set the members up to the blank line and zero the rest. */
typedef struct {
    hc_roster *roster;
    const hc_input *inputs;
    size_t count;

    size_t first;
    size_t end;
    uint64_t references[HC_PICKED_AHEAD];
} hc_picks;

/* For a file that fits in a wave and has a new name; indexes must rise. The reference is 0 if anything is amiss, and
 * the call fails only if it is cancelled. */
HC_MUST_CHECK hc_status hc_picks_get(hc_picks *picks, size_t index, uint64_t *reference, hc_error *error);

#endif
