#include "ops/cohort_parts.h"
#include "ops/decoder.h"

/* Each segment of the pool is at least this many times the size of the next, so there are few to search and a base is
 * indexed only a few times over. The smallest are merged whatever their ratio, and the largest never. */
#define SEGMENT_RATIO 3
#define SMALL_SEGMENT (UINT64_C(32) << 10)
#define LARGE_SEGMENT (UINT64_C(512) << 20)

hc_status hc_share_block(hc_share *share, hc_cpu cpu, const hc_block *block, hc_error *error) {
    bool scripted = block->descriptor.placement == HC_PLACED_SOURCE;
    /* What is new in reads is mostly their errors. */
    if (block->streams.qual.size || (!scripted && !block->descriptor.pooled)) return HC_OK;
    return hc_share_add(share, cpu, scripted ? &block->script : NULL, &block->streams.sequence, error);
}

static hc_status merge_segments(hc_cohort *cohort, const hc_image_place *place, hc_error *error) {
    hc_segment *segments = cohort->segments.at, merged;
    size_t first = cohort->segments.count - 1;
    for (uint64_t end = segments[first].end; first > 1; first--) {
        uint64_t size = end - segments[first].start, before = segments[first - 1].end - segments[first - 1].start;
        if (before > hc_max(SEGMENT_RATIO * size, SMALL_SEGMENT) || before + size > LARGE_SEGMENT) break;
    }
    if (first + 1 == cohort->segments.count) return HC_OK;
    HC_TRY(hc_segment_merge(segments + first, cohort->segments.count - first, place, &merged, error));
    cohort->chains.at[first] = cohort->chains.at[cohort->chains.count - 1];
    while (cohort->segments.count > first) hc_segment_free(&segments[--cohort->segments.count]);
    segments[first] = merged;
    cohort->segments.count = cohort->chains.count = first + 1;
    return HC_OK;
}

static hc_status grow_pool(hc_cohort *cohort, uint64_t chain, const hc_sequence *pooled, hc_error *error) {
    hc_image_place place = hc_cache_place(cohort->folder, HC_CACHE_BASES, chain), in_memory = {.tag = place.tag};
    hc_segment_builder builder;
    if (!HC_RESERVE(&cohort->segments, 1) || !HC_RESERVE(&cohort->chains, 1)) return hc_fail_memory(error);
    HC_TRY(hc_segment_begin(&builder, cohort->store->cpu, cohort->tip.source_size, &in_memory, error));
    hc_segment_add(&builder, pooled);
    HC_TRY(hc_segment_finish(&builder, &cohort->segments.at[cohort->segments.count], error));
    cohort->segments.count++;
    cohort->chains.at[cohort->chains.count++] = chain;
    return merge_segments(cohort, &place, error);
}

static hc_status grow_panel(hc_cohort *cohort, uint64_t chain, hc_lane *lane, hc_error *error) {
    hc_image_place place = hc_cache_place(cohort->folder, HC_CACHE_PANEL, chain);
    hc_panel_view view;
    hc_image *joined;
    if (!HC_RESERVE(&cohort->panels, 1)) return hc_fail_memory(error);
    if (!hc_cohort_panel(cohort, cohort->tip.panel_time, &view)) return hc_fail_damaged(error, "cache");
    HC_TRY(hc_panel_join(&view, lane, &place, &joined, error));

    size_t generation = hc_panel_generation(cohort->tip.panel_time + 1);
    if (view.image && (generation < cohort->panels.count || cohort->forked)) {
        hc_image_free(view.image);
        cohort->panels.at[cohort->panels.count - 1].image = NULL;
    }
    cohort->panels.at[generation] = (hc_generation){chain, joined};
    cohort->panels.count = generation + 1;
    return HC_OK;
}

hc_status hc_cohort_grow(hc_cohort *cohort, const hc_item *item, hc_share *share, hc_error *error) {
    if (hc_item_changes_cohort(item)) {
        hc_status status = HC_OK;
        if (item->pooled) status = grow_pool(cohort, item->chain, &share->pooled, error);
        if (item->joins && status == HC_OK) status = grow_panel(cohort, item->chain, &share->lane, error);
        cohort->broken |= status != HC_OK;
        HC_TRY(status);
        cohort->tip = hc_item_after(item);
        cohort->last_member = item->id;
    }
    cohort->seen = item->id;
    cohort->unsaved = true;
    return HC_OK;
}

hc_status hc_cohort_admit(hc_cohort *cohort, hc_item *item, uint64_t digest, hc_share *share, hc_error *error) {
    hc_status status = HC_OK;
    for (unsigned attempt = 0; attempt < HC_HEAL_ATTEMPTS; attempt++) {
        hc_panel_view view;
        HC_TRY(hc_cohort_latest(cohort, &item->before, NULL, error));
        item->joins = hc_cohort_panel(cohort, item->before.panel_time, &view) && hc_panel_wants(&view, &share->lane);
        item->pooled = share->pooled.symbols.count;
        if (item->before.source_size + item->pooled >= HC_MAX_SOURCE_SIZE) item->pooled = 0;
        item->chain = hc_item_changes_cohort(item) ? hc_chain(item->before.chain, digest) : item->before.chain;
        status =
            hc_cohort_damaged(cohort) ? hc_fail_damaged(error, "cache") : hc_cohort_grow(cohort, item, share, error);
        if (status != HC_ERR_DAMAGED) break;
    }
    return status;
}

hc_status hc_cohort_replay(hc_cohort *cohort, const hc_item *item, unsigned flags, hc_error *error) {
    if (item->before.source_size != cohort->tip.source_size || item->before.panel_time != cohort->tip.panel_time ||
        hc_item_after(item).source_size > HC_MAX_SOURCE_SIZE)
        return hc_fail_damaged(error, "catalogue");
    hc_share *share = calloc(1, sizeof *share);
    hc_decoder *decoder = NULL;
    hc_status status =
        share ? hc_decoder_open(&decoder, cohort->store, item, cohort, flags, error) : hc_fail_memory(error);
    if (share) share->pool_start = item->before.source_size;
    if (status == HC_OK) decoder->task = flags & HC_DECODE_TEXT ? "verifying" : "learning from";
    for (hc_job *job; status == HC_OK && (status = hc_decoder_next(decoder, &job, error)) == HC_OK && job;)
        status = hc_share_block(share, cohort->store->cpu, &job->block, error);
    hc_decoder_close(decoder);
    if (status == HC_OK &&
        ((item->pooled && item->pooled != share->pooled.symbols.count) || (item->joins && !share->has_model)))
        status = hc_fail_damaged(error, "catalogue");
    if (status == HC_OK) status = hc_cohort_grow(cohort, item, share, error);
    if (share) hc_share_free(share);
    free(share);
    return status;
}
