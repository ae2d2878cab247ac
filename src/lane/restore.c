#include "lane/restore.h"

#include "fastx/residues.h"

/* The bases of a copy with this many are decoded before its panes are. */
#define LONG_COPY 65536

static const uint64_t *first_from(hc_words list, uint64_t address) {
    return list.at + hc_lower_bound(list.at, list.count, sizeof *list.at, hc_word_from(address));
}

/* For the addresses from `start` to `end`, which lie in the pane's window. */
static void gather_pane(const hc_pane *pane, uint64_t start, uint64_t end, hc_trace *trace) {
    const uint64_t *edit = first_from(pane->lists[HC_EDITS], start), *mask = first_from(pane->lists[HC_MASKS], start);
    uint64_t base = start & ~hc_low_bits(HC_POSITION_BITS);
    size_t room = (size_t)(pane->lists[HC_EDITS].at + pane->lists[HC_EDITS].count - edit) + pane->lists[HC_MASKS].count;
    if (!HC_RESERVE(&trace->changes, hc_min(room, 8 * (end - start) + 64) + 1)) return;
    hc_change *out = trace->changes.at + trace->changes.count, *last = trace->changes.at + trace->changes.capacity - 1;
    for (uint64_t floor = start; out < last;) {
        uint64_t word = HC_LIKELY(*edit < *mask) ? *edit++ : *mask++, at = base + hc_word_position(word);
        if (at >= end || word == HC_NO_WORD) break;
        uint64_t stop = at + hc_word_takes(word);
        if (at < floor || stop > end) continue;
        *out++ = (hc_change){at, word};
        floor = stop;
    }
    trace->changes.count = (size_t)(out - trace->changes.at);
}

/* Edits are coded by the bases around them, and those of a large window lie in nearly all of its tiles. */
static hc_status pane_at(hc_lane *lane, uint64_t window, uint32_t layer, const hc_pane **pane, hc_error *error) {
    const hc_family *family = lane->names.family;
    if (family->window_bits == HC_LARGE_WINDOW_BITS && !hc_owner_of(window))
        hc_stock_fetch(family->reference, window, window + (UINT64_C(1) << HC_LARGE_WINDOW_BITS));
    return hc_lane_pane(lane, window, layer, pane, error);
}

hc_status hc_lane_gather(hc_lane *lane, uint64_t most, size_t first, hc_trace *trace, hc_error *error) {
    uint64_t size = UINT64_C(1) << lane->names.family->window_bits;
    for (size_t i = first; i < trace->legs.count; i++) {
        hc_leg *leg = &trace->legs.at[i];
        size_t before = trace->changes.count;
        bool changed = leg->kind == HC_LEG_COPY && leg->layer != HC_BARE;
        for (uint64_t at = leg->at, end = at + leg->span, stop; changed && at < end; at = stop) {
            const hc_pane *pane;
            stop = hc_min(end, at - at % size + size);
            HC_TRY(pane_at(lane, at - at % size, leg->layer, &pane, error));
            gather_pane(pane, at, stop, trace);
            if (trace->changes.count > 2 * most + 2) return hc_fail_damaged(error, "lane");
        }
        leg->changes = (uint32_t)(trace->changes.count - before);
    }
    return hc_trace_status(trace, error);
}

static hc_status copy_legs(const hc_leg *legs, size_t count, hc_trace *trace, hc_error *error) {
    hc_trace_clear(trace);
    if (!HC_RESERVE(&trace->legs, count)) return hc_fail_memory(error);
    memcpy(trace->legs.at, legs, count * sizeof *legs);
    trace->legs.count = count;
    return HC_OK;
}

hc_status hc_lane_trace(hc_lane *lane, uint64_t block, hc_trace *trace, hc_error *error) {
    const hc_trail *trail;
    HC_TRY(hc_lane_trail(lane, block, &trail, error));
    HC_TRY(copy_legs(trail->legs, trail->count, trace, error));
    return hc_lane_gather(lane, hc_min(lane->residues, HC_MAX_BLOCK_SIZE), 0, trace, error);
}

static hc_status patch_copy(hc_family *family, const hc_leg *leg, hc_walk walk, hc_sequence *sequence,
                            hc_error *error) {
    hc_strand source;
    HC_TRY(hc_family_bases(family, leg->at, leg->at + leg->span, &source, error));
    source.reversed = leg->reversed;
    hc_put_copy(family->root->cpu, source, hc_origin_of(hc_owner_of(leg->at)), walk, sequence);
    return HC_OK;
}

hc_status hc_patch_trace(hc_family *family, const hc_trace *trace, uint64_t residues, hc_sequence *sequence,
                         hc_error *error) {
    hc_sequence_clear(sequence);
    if (hc_trace_residues(trace) != residues) return hc_fail_damaged(error, "lane (its length is wrong)");
    if (!hc_buffer_reserve(&sequence->symbols.bytes, hc_packed_size(residues) + HC_SLACK)) return hc_fail_memory(error);
    for (size_t i = 0, first = 0; i < trace->legs.count; first += trace->legs.at[i++].changes) {
        const hc_leg *leg = &trace->legs.at[i];
        if (leg->kind == HC_LEG_COPY) HC_TRY(patch_copy(family, leg, hc_walk_of(trace, leg, first), sequence, error));
        if (leg->kind == HC_LEG_RUN) hc_bases_put(&sequence->symbols, leg->at, leg->span);
        if (leg->kind == HC_LEG_FILL) hc_put_hole(sequence, leg->span, (uint32_t)leg->at);
    }
    return hc_sequence_status(sequence, error);
}

/* The reference is decoded more quickly a leg at a time than where its edits happen to ask. */
static hc_status fill_in(hc_lane *lane, uint64_t residues, hc_trace *trace, hc_sequence *sequence, hc_error *error) {
    hc_family *family = lane->names.family;
    for (size_t i = 0; i < trace->legs.count; i++) {
        const hc_leg *leg = &trace->legs.at[i];
        hc_strand bases;
        if (leg->kind == HC_LEG_COPY && leg->span >= LONG_COPY && leg->span <= 2 * residues)
            HC_TRY(hc_family_bases(family, leg->at, leg->at + leg->span, &bases, error));
    }
    HC_TRY(hc_lane_gather(lane, residues, 0, trace, error));
    return hc_patch_trace(family, trace, residues, sequence, error);
}

/* `at` is the symbol at which the stretch starts. */
static hc_status foresee_stretch(hc_family *family, const hc_stride *stretch, bool reversed, uint64_t at,
                                 const hc_stock_block **block, hc_u64s *toggles, hc_error *error) {
    for (uint64_t low = stretch->start, high = stretch->end, count; low < high; at += count) {
        uint64_t base = reversed ? high - 1 : low;
        if (!*block || base - (*block)->first_base >= (*block)->sequence.symbols.count)
            HC_TRY(hc_stock_block_at(family->reference, base, block, error));
        const hc_u64s *theirs = &(*block)->sequence.toggles;
        uint64_t origin = (*block)->first_base, from = hc_max(low, origin) - origin,
                 to = hc_min(high - origin, (*block)->sequence.symbols.count);
        size_t i = hc_lower_bound(theirs->at, theirs->count, sizeof *theirs->at, base - origin + 1);
        hc_set_case(toggles, at, i & 1);
        for (; reversed && i && theirs->at[i - 1] > from; i--)
            hc_set_case(toggles, at + to - theirs->at[i - 1], !(i & 1));
        for (; !reversed && i < theirs->count && theirs->at[i] < to; i++)
            hc_set_case(toggles, at + theirs->at[i] - from, !(i & 1));
        count = to - from;
        if (reversed) high -= count;
        if (!reversed) low += count;
    }
    return HC_OK;
}

hc_status hc_foresee_toggles(hc_family *family, const hc_trace *trace, hc_u64s *toggles, hc_error *error) {
    const hc_stock_block *block = NULL;
    uint64_t at = 0;
    toggles->count = 0;
    for (size_t i = 0, first = 0; i < trace->legs.count; first += trace->legs.at[i++].changes) {
        const hc_leg *leg = &trace->legs.at[i];
        if (leg->kind == HC_LEG_RUN || leg->kind == HC_LEG_LITERAL) at += hc_literal_symbols(trace, leg, first);
        if (leg->kind != HC_LEG_COPY) continue;
        hc_walk walk = hc_walk_of(trace, leg, first);
        for (hc_stride stretch; hc_walk_next(&walk, &stretch);) {
            if (!hc_owner_of(leg->at))
                HC_TRY(foresee_stretch(family, &stretch, leg->reversed, at, &block, toggles, error));
            at += stretch.end - stretch.start;
            if (stretch.then && hc_is_edit(stretch.then->word)) at += hc_word_inserted(stretch.then->word);
        }
    }
    return toggles->failed ? hc_fail_memory(error) : HC_OK;
}

static hc_status list_cuts(const hc_trail *trail, hc_u64s *cuts, hc_error *error) {
    cuts->count = 0;
    for (size_t i = 0; i < trail->sync_count; i++)
        if (trail->legs[trail->syncs[i].leg].kind == HC_LEG_CUT) HC_PUSH(cuts, trail->syncs[i].residues);
    return cuts->failed ? hc_fail_memory(error) : HC_OK;
}

hc_status hc_lane_restore(hc_lane *lane, hc_block *block, hc_outline outline, hc_error *error) {
    const hc_trail *trail;
    HC_TRY(hc_lane_trail(lane, block->index, &trail, error));
    HC_TRY(list_cuts(trail, &block->cuts, error));
    if (outline == HC_OUTLINE_TEXT) return HC_OK;
    HC_TRY(copy_legs(trail->legs, trail->count, &block->trace, error));
    if (outline == HC_OUTLINE_SKELETON)
        return hc_trace_to_alignment(&block->trace, lane->names.id, &block->script.alignment, error);
    HC_TRY(fill_in(lane, block->residues, &block->trace, &block->streams.sequence, error));
    if (!block->descriptor.streams[HC_STREAM_CASE].present) return HC_OK;
    return hc_foresee_toggles(lane->names.family, &block->trace, &block->script.toggles, error);
}
