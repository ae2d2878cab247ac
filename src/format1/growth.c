#include "diff/index.h"
#include "format1/parts.h"

/* Each segment of the pool is at least this many times the size of the next, so there are few to search and a base is
 * indexed only a few times over. The smallest are merged whatever their ratio, and the largest never. */
#define SEGMENT_RATIO 3
#define SMALL_SEGMENT (UINT64_C(32) << 10)
#define LARGE_SEGMENT (UINT64_C(512) << 20)

static hc_status share_block(hc_share *share, hc_cpu cpu, const hc_block *block, hc_error *error) {
    bool scripted = block->descriptor.placement == HC_PLACED_SOURCE;
    /* What is new in reads is mostly their errors. */
    if (block->streams.qual.size || (!scripted && !block->descriptor.flagged)) return HC_OK;
    return hc_share_add(share, cpu, scripted ? &block->script : NULL, &block->streams.sequence, error);
}

static hc_status merge_segments(hc_history *history, const hc_image_place *place, hc_error *error) {
    hc_segment *segments = history->segments.at, merged;
    size_t first = history->segments.count - 1;
    for (uint64_t end = segments[first].end; first > 1; first--) {
        uint64_t size = end - segments[first].start, before = segments[first - 1].end - segments[first - 1].start;
        if (before > hc_max(SEGMENT_RATIO * size, SMALL_SEGMENT) || before + size > LARGE_SEGMENT) break;
    }
    if (first + 1 == history->segments.count) return HC_OK;
    HC_TRY(hc_segment_merge(segments + first, history->segments.count - first, place, &merged, error));
    history->chains.at[first] = history->chains.at[history->chains.count - 1];
    while (history->segments.count > first) hc_segment_free(&segments[--history->segments.count]);
    segments[first] = merged;
    history->segments.count = history->chains.count = first + 1;
    return HC_OK;
}

static hc_status grow_pool(hc_history *history, uint64_t chain, const hc_sequence *pooled, hc_error *error) {
    hc_image_place place = hc_cache_place(history->folder, HC_CACHE_BASES, chain), in_memory = {.tag = place.tag};
    hc_segment_builder builder;
    if (!HC_RESERVE(&history->segments, 1) || !HC_RESERVE(&history->chains, 1)) return hc_fail_memory(error);
    HC_TRY(hc_segment_begin(&builder, history->store->cpu, history->tip.source_size, &in_memory, error));
    hc_segment_add(&builder, pooled);
    HC_TRY(hc_segment_finish(&builder, &history->segments.at[history->segments.count], error));
    history->segments.count++;
    history->chains.at[history->chains.count++] = chain;
    return merge_segments(history, &place, error);
}

static hc_status grow_panel(hc_history *history, uint64_t chain, hc_panel_lane *lane, hc_error *error) {
    hc_image_place place = hc_cache_place(history->folder, HC_CACHE_PANEL, chain);
    hc_panel_view view;
    hc_image *joined;
    if (!HC_RESERVE(&history->panels, 1)) return hc_fail_memory(error);
    if (!hc_history_panel(history, history->tip.panel_time, &view)) return hc_fail_damaged(error, "cache");
    HC_TRY(hc_panel_join(&view, lane, &place, &joined, error));

    size_t generation = hc_panel_generation(history->tip.panel_time + 1);
    if (view.image && generation < history->panels.count) {
        hc_image_free(view.image);
        history->panels.at[history->panels.count - 1].image = NULL;
    }
    history->panels.at[generation] = (hc_generation){chain, joined};
    history->panels.count = generation + 1;
    return HC_OK;
}

static hc_status grow(hc_history *history, const hc_item *item, hc_share *share, hc_error *error) {
    if (hc_item_changes_cohort(item)) {
        hc_status status = HC_OK;
        if (item->pooled) status = grow_pool(history, item->chain, &share->pooled, error);
        if (item->joins && status == HC_OK) status = grow_panel(history, item->chain, &share->lane, error);
        history->broken |= status != HC_OK;
        HC_TRY(status);
        history->tip = hc_item_after(item);
        history->last_member = item->id;
    }
    history->seen = item->id;
    history->unsaved = true;
    return HC_OK;
}

hc_status hc_history_grow(hc_history *history, hc_decoder *decoder, hc_error *error) {
    const hc_item *item = &decoder->item;
    hc_share *share = calloc(1, sizeof *share);
    if (!share) return hc_fail_memory(error);
    share->pool_start = item->before.source_size;
    hc_status status = HC_OK;
    for (hc_job *job; status == HC_OK && (status = hc_decoder_next(decoder, &job, error)) == HC_OK && job;)
        status = share_block(share, history->store->cpu, &job->block, error);
    if (status == HC_OK &&
        ((item->pooled && item->pooled != share->pooled.symbols.count) || (item->joins && !share->has_model)))
        status = hc_fail_damaged(error, "catalogue");
    if (status == HC_OK) status = grow(history, item, share, error);
    hc_share_free(share);
    free(share);
    return status;
}
