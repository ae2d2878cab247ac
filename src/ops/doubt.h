/* What comes out of a compressed stream is in doubt until its checksum has been met. Such samples are committed, but
 * are not reported, and can be taken back. One doubt may lie within another. */
#ifndef OPS_DOUBT_H
#define OPS_DOUBT_H

#include "ops/backlog.h"

/* Set the results and zero the rest. */
typedef struct {
    hc_results *results;

    unsigned depth;
    size_t first; /* of the results that wait and are in doubt */
    hc_backlog backlog;
} hc_doubts;

/* Returns a mark. */
uint64_t hc_doubt_begin(hc_doubts *doubts);

/* Undoes all that has had a result since the mark, and drops those results. */
HC_MUST_CHECK hc_status hc_doubt_take_back(hc_doubts *doubts, uint64_t mark, hc_error *error);

/* Ends the last that began, in work that has come to `status`. */
HC_MUST_CHECK hc_status hc_doubt_end(hc_doubts *doubts, hc_status status, hc_error *error);

/* Commits if it is time to, and reports what is not in doubt. */
HC_MUST_CHECK hc_status hc_doubt_settle(hc_doubts *doubts, hc_error *error);

#endif
