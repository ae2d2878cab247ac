#include "ops/doubt.h"

/* So many results in doubt, or those of so many bytes, go to the backlog. That keeps their memory, and that of the
 * table's changes, from growing. */
#define MOST_RESULTS 4096
#define MOST_SIZE ((uint64_t)256 << 20)

static uint64_t count_in_doubt(const hc_doubts *d) { return d->backlog.count + d->results->waiting.count - d->first; }

uint64_t hc_doubt_begin(hc_doubts *d) {
    if (!d->depth++) d->first = d->results->waiting.count;
    return count_in_doubt(d);
}

static hc_status set_removed(hc_store *store, uint64_t id, bool removed, hc_error *error) {
    hc_item item;
    HC_TRY(hc_shelf_item(store, id, &item, error));
    item.removed = removed;
    store->uncommitted = true;
    hc_release(store, HC_HELD_FAMILIES);
    return hc_refstore_change(store->refstore, &item, error);
}

/* The new sample goes first, so that its name is free for the one that it replaced. */
static hc_status undo(hc_store *store, const hc_result *result, hc_error *error) {
    if (result->unchanged || !result->id) return HC_OK;
    HC_TRY(set_removed(store, result->id, true, error));
    return result->replaced ? set_removed(store, result->replaced, false, error) : HC_OK;
}

hc_status hc_doubt_take_back(hc_doubts *d, uint64_t mark, hc_error *error) {
    hc_results *results = d->results;
    for (; count_in_doubt(d) > mark; results->waiting.count--) {
        if (!results->waiting.count) {
            HC_TRY(hc_results_commit(results, error));
            HC_TRY(hc_backlog_take_last(&d->backlog, results, error));
        }
        HC_TRY(undo(results->store, &results->waiting.at[results->waiting.count - 1], error));
    }
    return HC_OK;
}

hc_status hc_doubt_end(hc_doubts *d, hc_status status, hc_error *error) {
    hc_error later;
    if (--d->depth) return status;
    hc_status reported = hc_backlog_report(&d->backlog, d->results, status == HC_OK ? error : &later);
    return status == HC_OK ? reported : status;
}

hc_status hc_doubt_settle(hc_doubts *d, hc_error *error) {
    hc_results *results = d->results;
    if (!d->depth) return hc_results_due(results) ? hc_results_commit(results, error) : HC_OK;
    size_t count = results->waiting.count - d->first;
    if (!count || (count < MOST_RESULTS && results->size < MOST_SIZE) || d->backlog.refused) return HC_OK;
    hc_backlog_add(&d->backlog, results, d->first);
    if (d->backlog.refused) return HC_OK;
    d->first = 0;
    return hc_results_commit(results, error);
}
