/* Results that cannot be reported yet, and are many. They wait in a file without a name. */
#ifndef OPS_BACKLOG_H
#define OPS_BACKLOG_H

#include "ops/results.h"

/* Zeroed, it is empty. */
typedef struct {
    int fd;
    bool open;
    bool refused;   /* the file cannot be written */
    hc_u64s starts; /* of each batch */
    uint64_t size;
    uint64_t count; /* of results */
} hc_backlog;

/* Takes the results from `first` on, unless the file cannot be written: then they stay where they are. */
void hc_backlog_add(hc_backlog *backlog, hc_results *results, size_t first);

/* Moves the last batch back to results in which none waits. */
HC_MUST_CHECK hc_status hc_backlog_take_last(hc_backlog *backlog, hc_results *results, hc_error *error);

/* Reports what it has to those who hear of these results. It stops at the first failure, and is then empty either way.
 */
HC_MUST_CHECK hc_status hc_backlog_report(hc_backlog *backlog, const hc_results *results, hc_error *error);

#endif
