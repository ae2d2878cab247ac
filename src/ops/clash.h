/* A sample whose name is taken, by the batch's `old`. */
#ifndef OPS_CLASH_H
#define OPS_CLASH_H

#include "ops/batch.h"

/* Both read the sample, and refuse it unless it is the same. The first is for a name that this very call has given out,
 * to this input, which --replace is not meant for. */
HC_MUST_CHECK hc_status hc_compare_with_earlier(hc_batch *b, size_t input, hc_error *error);
HC_MUST_CHECK hc_status hc_compare_with_old(hc_batch *b, hc_error *error);

/* For a sample that has been read. A replacement that would change nothing is not wanted. */
HC_MUST_CHECK hc_status hc_confirm_replacement(hc_batch *b, const hc_item *item, bool *wanted, hc_error *error);

/* A new copy needs its reference, which may be what was damaged. */
HC_MUST_CHECK hc_status hc_warn_if_still_damaged(hc_batch *b, hc_error *error);

#endif
