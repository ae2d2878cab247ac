/* What became of each sample of a batch, held back until it is on disk. */
#ifndef OPS_RESULTS_H
#define OPS_RESULTS_H

#include "shelf/store.h"

typedef struct {
    size_t input;
    uint64_t id;       /* 0 if it failed */
    uint64_t replaced; /* the id of the item that gave way to it, or 0 */
    bool reference_chosen;
    bool unchanged;
    bool repeated;
    bool mended;
    uint64_t bases;
    uint64_t matched_bases;

    hc_status status;
    int system_error;
    size_t message; /* offsets in `text` */
    size_t name;
} hc_result;

/* Set the first three members and zero the rest. */
typedef struct {
    hc_store *store;
    hc_result_fn report; /* may be NULL */
    void *user;

    HC_ARRAY(hc_result) waiting;
    hc_buffer text;
    uint64_t size; /* of the files that wait */
} hc_results;

void hc_results_add(hc_results *results, hc_result result, uint64_t size);
/* `name` may be empty. */
void hc_results_add_failure(hc_results *results, size_t input, const char *name, const hc_error *error);

/* Whether enough waits to be worth a commit, which costs as much as storing a small genome. */
bool hc_results_due(const hc_results *results);
/* Commits, and reports all that waits. If the commit fails, only the failures are reported. */
HC_MUST_CHECK hc_status hc_results_commit(hc_results *results, hc_error *error);

/* Ends a batch that has come to `status`: commits what can still be. */
HC_MUST_CHECK hc_status hc_results_finish(hc_results *results, hc_status status, hc_error *error);

#endif
