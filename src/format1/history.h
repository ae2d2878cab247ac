/* Samples of format 1, which are only read. Each leans on all before it, through the history of its cohort: a pool of
 * their new sequence, and a panel of their variants. Those are cache, and what is missing or damaged is made again by
 * decoding the samples that shaped it, in order. This folder is frozen. */
#ifndef FORMAT1_HISTORY_H
#define FORMAT1_HISTORY_H

#include "item/decoder.h"

/* What the decoder of such a sample needs. */
HC_MUST_CHECK hc_status hc_history_support(hc_store *store, const hc_item *item, hc_support **support, hc_error *error);

/* Reads the stored bytes of the samples that shaped the history before this one. A handle reads each once. If one
 * fails, *damaged is its id. */
HC_MUST_CHECK hc_status hc_history_check(hc_store *store, const hc_item *item, uint64_t *damaged, hc_error *error);

#endif
