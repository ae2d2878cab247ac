/* Many items at once, under one progress bar. */
#ifndef CLI_BATCH_H
#define CLI_BATCH_H

#include "hecate.h"

typedef struct {
    hc_store *store;
    const hc_entry *entries;
    size_t count;
    hc_done_fn on_done;
    void *user;
} batch;

/* As hc_get_many(), or with `sink` NULL as hc_verify_many(). */
HC_MUST_CHECK hc_status run_batch(const batch *all, const hc_output *sink, hc_error *error);

#endif
