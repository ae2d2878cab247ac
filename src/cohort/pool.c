#include "cohort/pool.h"

#include "diff/index.h"
#include "item/reference.h"
#include "shelf/cache.h"

/* Each segment is at least this many times the size of the next, so there are few to search and a base is indexed only
 * a few times over. The smallest are merged whatever their ratio, and the largest never. */
#define RATIO 3
#define SMALL (UINT64_C(32) << 10)
#define LARGE (UINT64_C(512) << 20)

/* The first of the last few segments that are to become one. */
static size_t first_to_merge(const hc_pool *pool) {
    size_t first = pool->segments.count - 1;
    for (; first > pool->borrowed; first--) {
        const hc_segment *before = &pool->segments.at[first - 1];
        uint64_t ours = pool->end - before->end, theirs = before->end - before->start;
        if (theirs > hc_max(RATIO * ours, SMALL) || theirs + ours > LARGE) break;
    }
    return first;
}

static hc_status merge(hc_pool *pool, uint64_t chain, hc_error *error) {
    hc_image_place place = hc_cache_place(pool->folder, HC_CACHE_BASES, chain);
    size_t first = first_to_merge(pool), count = pool->segments.count - first;
    hc_segment merged;
    if (count == 1) return HC_OK;
    HC_TRY(hc_segment_merge(pool->segments.at + first, count, &place, &merged, error));
    while (pool->segments.count > first) hc_segment_free(&pool->segments.at[--pool->segments.count]);
    pool->segments.at[pool->segments.count++] = merged;
    pool->chains.at[first] = chain;
    pool->chains.count = pool->segments.count;
    return HC_OK;
}

hc_status hc_pool_add(hc_pool *pool, hc_cpu cpu, uint64_t owner, hc_strand part, uint64_t chain, hc_error *error) {
    hc_sequence bases = {.symbols = {{.data = (uint8_t *)part.data}, hc_min(part.count, HC_MOST_SEARCHED)}};
    if (!part.count || pool->end + bases.symbols.count >= HC_MAX_SOURCE_SIZE) return HC_OK;
    if (!HC_RESERVE(&pool->segments, 1) || !HC_RESERVE(&pool->chains, 1) || !HC_RESERVE(&pool->owners, 1))
        return hc_fail_memory(error);
    hc_segment_builder builder;
    hc_segment *added = &pool->segments.at[pool->segments.count];
    HC_TRY(hc_segment_begin(&builder, cpu, pool->end,
                            &(hc_image_place){.tag = hc_cache_place(NULL, HC_CACHE_BASES, chain).tag}, error));
    hc_segment_add(&builder, &bases);
    HC_TRY(hc_segment_finish(&builder, added, error));
    pool->segments.count++;
    pool->chains.at[pool->chains.count++] = chain;
    pool->owners.at[pool->owners.count++] = (hc_pair){pool->end, owner};
    pool->end = added->end;
    return merge(pool, chain, error);
}

hc_status hc_pool_index(hc_pool *pool, hc_workers *workers, hc_error *error) {
    for (size_t i = pool->borrowed; i < pool->segments.count; i++) {
        if (pool->segments.at[i].index) continue;
        hc_image_place place = hc_cache_place(pool->folder, HC_CACHE_INDEX, pool->chains.at[i]);
        HC_TRY(hc_segment_index(&pool->segments.at[i], workers, &place, error));
    }
    return HC_OK;
}

bool hc_pool_damaged(const hc_pool *pool) {
    bool damaged = false;
    for (size_t i = pool->borrowed; i < pool->segments.count; i++) damaged |= hc_segment_damaged(&pool->segments.at[i]);
    return damaged;
}

bool hc_pool_load(hc_pool *pool, uint64_t chain) {
    hc_image_place place = hc_cache_place(pool->folder, HC_CACHE_BASES, chain);
    hc_image *image = HC_RESERVE(&pool->segments, 1) && HC_RESERVE(&pool->chains, 1) ? hc_cache_open(&place) : NULL;
    if (!image) return false;
    pool->segments.at[pool->segments.count] = hc_segment_of(image, pool->end);
    pool->end = pool->segments.at[pool->segments.count++].end;
    pool->chains.at[pool->chains.count++] = chain;
    return true;
}

bool hc_pool_save(const hc_pool *pool) {
    for (size_t i = pool->borrowed; i < pool->segments.count; i++) {
        const hc_segment *segment = &pool->segments.at[i];
        hc_image_place bases = hc_cache_place(pool->folder, HC_CACHE_BASES, pool->chains.at[i]);
        hc_image_place index = hc_cache_place(pool->folder, HC_CACHE_INDEX, pool->chains.at[i]);
        if (!hc_cache_save(segment->image, &bases)) return false;
        if (segment->index) (void)hc_cache_save(segment->index->image, &index);
    }
    return true;
}

void hc_pool_free(hc_pool *pool) {
    for (size_t i = pool->borrowed; i < pool->segments.count; i++) hc_segment_free(&pool->segments.at[i]);
    HC_ARRAY_FREE(&pool->segments);
    HC_ARRAY_FREE(&pool->chains);
    HC_ARRAY_FREE(&pool->owners);
    *pool = (hc_pool){0};
}
