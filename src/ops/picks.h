/* The files that are next to be stored. Their references are picked together, so that all threads can do it. */
#ifndef OPS_PICKS_H
#define OPS_PICKS_H

#include "cohort/pick.h"
#include "walk/member.h"

#define HC_PICKED_AHEAD 256

/* Set the roster and zero the rest. */
typedef struct {
    hc_roster *roster;

    hc_member *members[HC_PICKED_AHEAD];
    size_t count;
    uint64_t held; /* the bytes that they have in memory */
    bool picked;
    uint64_t references[HC_PICKED_AHEAD];
} hc_picks;

/* For a file that fits in a wave and has a new name; places must rise, and members before this one may be gone. The
 * reference is 0 if anything is amiss, and the call fails only if it is cancelled. */
HC_MUST_CHECK hc_status hc_picks_get(hc_picks *picks, size_t place, uint64_t *reference, hc_error *error);

#endif
