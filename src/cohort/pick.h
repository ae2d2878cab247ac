/* Choosing the reference that an input is most like. */
#ifndef COHORT_PICK_H
#define COHORT_PICK_H

#include "item/feed.h"
#include "shelf/store.h"

/* Tries k-mers from the start of the feed's sample against the Bloom filter of each of these references. */
HC_MUST_CHECK hc_status hc_pick_reference(hc_store *store, hc_feed *feed, const hc_u64s *references, uint64_t *best,
                                          hc_error *error);

#endif
