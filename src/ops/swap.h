#ifndef OPS_SWAP_H
#define OPS_SWAP_H

#include "shelf/store.h"

/* What stays of the cache. */
typedef enum { HC_KEEP_NOTHING, HC_KEEP_REFERENCES, HC_KEEP_COHORTS } hc_keeping;

/* Puts the staged table in the place of the store's, once no reader has that open, and opens it. `chains` are those of
 * its references. `other_names` gets the number of hard links under which the old one lives on. */
HC_MUST_CHECK hc_status hc_swap_table(hc_store *store, hc_u64s *chains, hc_keeping keeping, uint64_t *other_names,
                                      hc_error *error);

#endif
