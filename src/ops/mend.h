/* Mending a store from a .hec file. Later samples lean on the very bytes of an object, so a damaged one is made again
 * exactly, where it lies. That also mends all that leans on it, whether the file has those or not. */
#ifndef OPS_MEND_H
#define OPS_MEND_H

#include "shelf/store.h"

/* Mends each damaged object whose content the file has, under any name, and appends its id to `mended` in order. One
 * that does not come out as it was is left alone. All else must be committed, and the store's cohorts are closed. */
HC_MUST_CHECK hc_status hc_mend(hc_store *store, hc_store *file, hc_u64s *mended, hc_error *error);

#endif
