/* The results of an input's records cannot be reported until it has ended well. Those of a long input wait here, in a
 * file without a name. */
#ifndef OPS_BACKLOG_H
#define OPS_BACKLOG_H

#include "ops/results.h"

/* Zeroed, it is empty. */
typedef struct {
    int fd;
    bool open;
    bool refused; /* the file cannot be written */
    uint64_t batches;
} hc_backlog;

/* Takes the results from `first` on, unless the file cannot be written: then they stay where they are. */
void hc_backlog_add(hc_backlog *backlog, hc_results *results, size_t first);

/* Visits what it has, a batch at a time, as results that go where these do. It stops at the first failure, and is then
 * empty either way. */
HC_MUST_CHECK hc_status hc_backlog_drain(hc_backlog *backlog, const hc_results *results,
                                         hc_status (*visit)(hc_results *batch, hc_error *error), hc_error *error);

#endif
