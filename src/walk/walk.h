/* From a call's inputs to the files that are to be stored: through folders, through tar and zip archives and those
 * inside them, and if asked through the samples of a PanSN file. The members are the same whatever the threads. */
#ifndef WALK_WALK_H
#define WALK_WALK_H

#include "walk/plan.h"

/* The taker is called on this thread. What is wrong with an input goes to it as a member. */
HC_MUST_CHECK hc_status hc_walk_inputs(const hc_walk_plan *plan, const hc_taker *taker, hc_error *error);

#endif
