/* The index of relatives. A sample's marks are hashes of what sets it apart from its nearest donor, so whoever has a
 * mark is where a branch of the cohort begins. The index also has the samples' sketches. It is kept in a few sorted
 * runs, and what it finds does not depend on how those are cut. */
#ifndef COHORT_MARKS_H
#define COHORT_MARKS_H

#include "align/sketch.h"
#include "base/image.h"
#include "base/sort.h"

/* Zeroed, it is empty, and lives in memory. */
typedef struct {
    const char *folder;
    HC_ARRAY(hc_image *) runs; /* the oldest first */
    hc_u64s chains;

    /* What is in no run yet. */
    hc_u64s postings;
    HC_ARRAY(hc_pair) directory;
    hc_u32s sketches;
} hc_marks;

/* Ids must rise. */
HC_MUST_CHECK hc_status hc_marks_add(hc_marks *marks, uint64_t id, const hc_u32s *own, hc_sketch sketch,
                                     hc_error *error);
/* Puts what was added into a run. */
HC_MUST_CHECK hc_status hc_marks_settle(hc_marks *marks, uint64_t chain, hc_error *error);

/* Holders are counted no further. */
#define HC_COMMON_MARK 32
#define HC_MOST_HOLDERS 8

#define HC_MARKS_AT_ONCE 32

typedef struct {
    uint32_t count;
    uint32_t ids[HC_MOST_HOLDERS]; /* of the latest */
} hc_holders;

/* Finds the samples in the runs that have each of a few marks. These two are safe to call from many threads. A damaged
 * run gives less, and marks its image. */
void hc_marks_holders(const hc_marks *marks, const uint32_t *wanted, size_t count, hc_holders *holders);
/* It is empty if there is none, and lasts until the next change. */
hc_sketch hc_marks_sketch(const hc_marks *marks, uint64_t id);

bool hc_marks_damaged(const hc_marks *marks);

/* Appends a run from the cache. False if it is not there. */
HC_MUST_CHECK bool hc_marks_load(hc_marks *marks, uint64_t chain);
HC_MUST_CHECK bool hc_marks_save(const hc_marks *marks);

/* It is then zeroed. */
void hc_marks_free(hc_marks *marks);

#endif
