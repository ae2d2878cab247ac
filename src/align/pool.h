/* What the matcher searches, and whose each part of it is. */
#ifndef ALIGN_POOL_H
#define ALIGN_POOL_H

#include "base/sort.h"
#include "diff/source.h"

typedef struct {
    hc_source source;
    const hc_pair *owners; /* the start of each part but the reference, and the id of its sample; both rise */
    size_t owner_count;
} hc_pool_view;

HC_INLINE uint64_t hc_pool_owner(const hc_pool_view *pool, const hc_part *part) {
    size_t at = hc_lower_bound(pool->owners, pool->owner_count, sizeof(hc_pair), part->start);
    return at < pool->owner_count && pool->owners[at].key == part->start ? pool->owners[at].value : 0;
}

/* False if the pool does not have it. */
HC_INLINE bool hc_pool_part(const hc_pool_view *pool, uint64_t owner, hc_part *part) {
    if (!owner) return hc_source_part(&pool->source, 0, part) && !hc_pool_owner(pool, part);
    size_t at = pool->owner_count ? hc_lower_bound(&pool->owners->value, pool->owner_count, sizeof(hc_pair), owner) : 0;
    return at < pool->owner_count && pool->owners[at].value == owner &&
           hc_source_part(&pool->source, pool->owners[at].key, part);
}

#endif
