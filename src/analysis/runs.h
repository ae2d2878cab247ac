/* A sample laid along its reference, as stretches without gaps. They come from the stored alignment; where that leads
 * into the pool, or there is none, the bases are matched again, against the reference alone. */
#ifndef ANALYSIS_RUNS_H
#define ANALYSIS_RUNS_H

#include "ops/sample.h"

/* It lies within one record of each file. Positions count the residues of the file, and are the lowest on both. */
typedef struct {
    uint64_t sample;
    uint64_t reference;
    uint64_t length;
    bool reversed;
} hc_run;

typedef HC_ARRAY(hc_run) hc_runs;

/* How much of the reference lies between `a` and `b`, which follows it in the sample on the same strand. It is negative
 * if they overlap. */
HC_INLINE int64_t hc_reference_gap(const hc_run *a, const hc_run *b) {
    return (int64_t)(b->reversed ? a->reference - b->reference - b->length : b->reference - a->reference - a->length);
}

/* Whether `b` goes on from `a` in both files, after at most `slack` residues. */
HC_INLINE bool hc_runs_are_near(const hc_run *a, const hc_run *b, uint64_t slack) {
    return a->reversed == b->reversed && b->sample - a->sample - a->length <= slack &&
           (uint64_t)hc_reference_gap(a, b) <= slack;
}

/* Cuts off what lies outside these bounds on the reference. */
HC_INLINE hc_run hc_run_clipped(hc_run run, uint64_t low, uint64_t high) {
    uint64_t end = run.reference + run.length, start = hc_max(run.reference, low);
    high = hc_max(hc_min(end, high), start);
    return (hc_run){run.sample + (run.reversed ? end - high : start - run.reference), start, high - start,
                    run.reversed};
}

/* Appends, in the sample's order, its runs as far as they lie on the reference from `start` to `end`. Unless `skipped`
 * is NULL, it passes over blocks that are unlikely to come near there, and says whether there were any. */
HC_MUST_CHECK hc_status hc_find_runs(hc_sample *sample, hc_sample *reference, uint64_t start, uint64_t end,
                                     bool *skipped, hc_runs *runs, hc_error *error);

/* Appends the runs between two stretches, by matching the one against the other alone. `shape`
 * gives where each starts, and the length of the sample's. */
HC_MUST_CHECK hc_status hc_match_stretches(hc_sample *sample, hc_sample *reference, hc_run shape, uint64_t end,
                                           hc_runs *runs, hc_error *error);

/* Runs that follow each other on both files, on one strand and in one record of each. */
typedef struct {
    uint64_t start; /* on the reference; first, for hc_lower_bound() */
    uint64_t end;
    size_t first; /* among the runs, where they rise along the reference */
    size_t count;
    uint64_t matched; /* the length of those runs */
} hc_chain_of_runs;

typedef HC_ARRAY(hc_chain_of_runs) hc_chains;

typedef enum {
    HC_ONE_COPY,  /* the best chains, of which no two overlap on the reference, in its order */
    HC_ALL_COPIES /* every chain, from the one that matches most down */
} hc_copies;

/* Keeps and reorders the runs of the chains. */
HC_MUST_CHECK hc_status hc_chain_runs(const hc_sample *sample, const hc_sample *reference, hc_copies copies,
                                      hc_runs *runs, hc_chains *chains, hc_error *error);

/* Fails unless `reference` is what the sample is stored against. */
HC_MUST_CHECK hc_status hc_check_pair(const hc_sample *sample, const hc_sample *reference, hc_error *error);

#endif
