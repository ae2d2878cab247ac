/* Choosing the reference that an input is most like, by its first million bases. The roster gives a shortlist, and the
 * Bloom filters of those decide. References that nothing holds may be let go of. */
#ifndef COHORT_PICK_H
#define COHORT_PICK_H

#include "cohort/roster.h"
#include "item/feed.h"

/* For the feed's sample, which is only peeked at. */
HC_MUST_CHECK hc_status hc_pick_reference(hc_roster *roster, hc_feed *feed, uint64_t *best, hc_error *error);

/* For files, side by side. They are opened afresh. An input that is NULL, or cannot be read, gets 0. */
HC_MUST_CHECK hc_status hc_pick_for_files(hc_roster *roster, const hc_input *const *inputs, size_t count,
                                          uint64_t *best, hc_error *error);

#endif
