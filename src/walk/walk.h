/* From a call's inputs to the files that are to be stored: through folders, through tar and zip archives and those
 * inside them, and if asked through the samples of a PanSN file. The members are the same whatever the threads. */
#ifndef WALK_WALK_H
#define WALK_WALK_H

#include "walk/member.h"

/* Archives inside each other, and folders. */
#define HC_MOST_NESTED 3
#define HC_MOST_FOLDERS 64

typedef struct {
    const hc_input *inputs;
    size_t count;
    hc_naming naming;
    hc_workers *workers;
    uint64_t most_held; /* a member of an archive that is larger is live */
    const char *store;  /* a folder that is not gone into */
} hc_walk_plan;

/* The taker is called on this thread. What is wrong with an input goes to it as a member. */
HC_MUST_CHECK hc_status hc_walk_inputs(const hc_walk_plan *plan, const hc_taker *taker, hc_error *error);

#endif
