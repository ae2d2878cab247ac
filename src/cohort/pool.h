/* Samples' parts as the matcher needs them: side by side in a few segments, each with its index. How they are grouped
 * follows from the parts alone, so a pool that is made again finds the same. */
#ifndef COHORT_POOL_H
#define COHORT_POOL_H

#include "align/pool.h"
#include "shelf/store.h"

/* What a part has past this many bases is not searched. */
#define HC_MOST_SEARCHED (UINT64_C(256) << 20)

/* Zeroed, it is empty, and lives in memory. */
typedef struct {
    const char *folder;
    size_t borrowed; /* 1 if the first segment is a reference's */
    HC_ARRAY(hc_segment) segments;
    hc_u64s chains; /* one a segment, by which its files are named */
    HC_ARRAY(hc_pair) owners;
    uint64_t end;
} hc_pool;

HC_INLINE hc_pool_view hc_view_of(const hc_pool *pool) {
    return (hc_pool_view){{pool->segments.at, pool->segments.count, pool->end}, pool->owners.at, pool->owners.count};
}

HC_MUST_CHECK hc_status hc_pool_add(hc_pool *pool, hc_cpu cpu, uint64_t owner, hc_strand part, uint64_t chain,
                                    hc_error *error);
/* Gives each segment its index. */
HC_MUST_CHECK hc_status hc_pool_index(hc_pool *pool, hc_workers *workers, hc_error *error);
bool hc_pool_damaged(const hc_pool *pool);

/* Appends a segment from the cache. False if it is not there. */
HC_MUST_CHECK bool hc_pool_load(hc_pool *pool, uint64_t chain);
HC_MUST_CHECK bool hc_pool_save(const hc_pool *pool);

/* It is then zeroed. */
void hc_pool_free(hc_pool *pool);

#endif
