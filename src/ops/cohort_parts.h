/* What the files of a cohort share: cohort.c decides, cohort_growth.c adds, cohort_files.c loads and saves. */
#ifndef OPS_COHORT_PARTS_H
#define OPS_COHORT_PARTS_H

#include "ops/cache.h"
#include "ops/cohort.h"

HC_INLINE hc_image_place hc_segment_place(const hc_cohort *cohort, size_t segment, hc_cache_kind kind) {
    return hc_cache_place(segment ? cohort->folder : cohort->home->cache, kind, cohort->chains.at[segment]);
}

/* Takes the pool and the panel from the cache, if it has them and they fit the catalogue. */
void hc_cohort_load(hc_cohort *cohort);
void hc_cohort_save(hc_cohort *cohort);
/* Goes back to the reference alone. With `erase`, so does the cache. */
void hc_cohort_reset(hc_cohort *cohort, bool erase);

/* The panel as of a time. False if its file is gone. */
HC_MUST_CHECK bool hc_cohort_panel(hc_cohort *cohort, uint64_t time, hc_panel_view *view);

/* Moves the tip past the item. */
HC_MUST_CHECK hc_status hc_cohort_grow(hc_cohort *cohort, const hc_item *item, hc_share *share, hc_error *error);

#endif
