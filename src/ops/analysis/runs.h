/* A sample laid along its reference, as stretches without gaps. They come from the stored alignment; where that leads
 * into the pool, the bases are matched again, against the reference alone. */
#ifndef OPS_ANALYSIS_RUNS_H
#define OPS_ANALYSIS_RUNS_H

#include "ops/sample.h"

/* It lies within one record of each file. Positions count the residues of the file, and are the lowest on both. */
typedef struct {
    uint64_t sample;
    uint64_t reference;
    uint64_t length;
    bool reversed;
} hc_run;

typedef HC_ARRAY(hc_run) hc_runs;

/* Appends, in the sample's order, its runs as far as they lie on the reference from `start` to `end`. Unless
 * `thorough`, it passes over blocks that come near there by way of the pool alone, if at all. */
HC_MUST_CHECK hc_status hc_find_runs(hc_sample *sample, const hc_sample *reference, uint64_t start, uint64_t end,
                                     bool thorough, hc_runs *runs, hc_error *error);

/* Appends the runs between two stretches, each within a record, by matching the one against the other alone. `shape`
 * gives where each starts, and the length of the sample's. */
HC_MUST_CHECK hc_status hc_match_stretches(hc_sample *sample, hc_sample *reference, hc_run shape, uint64_t end,
                                           hc_runs *runs, hc_error *error);

/* Runs that follow each other on both files, on one strand and in one record of each. */
typedef struct {
    uint64_t start; /* on the reference; first, for hc_lower_bound() */
    uint64_t end;
    size_t first; /* among the runs, where they rise along the reference */
    size_t count;
} hc_chain_of_runs;

typedef HC_ARRAY(hc_chain_of_runs) hc_chains;

/* Keeps and reorders the runs of the best chains, of which no two overlap on the reference. They are given in its
 * order. */
HC_MUST_CHECK hc_status hc_chain_runs(const hc_sample *sample, const hc_sample *reference, hc_runs *runs,
                                      hc_chains *chains, hc_error *error);

/* Fails unless `reference` is what the sample is stored against. */
HC_MUST_CHECK hc_status hc_check_pair(const hc_sample *sample, const hc_sample *reference, hc_error *error);

#endif
