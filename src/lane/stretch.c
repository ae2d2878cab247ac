#include "lane/stretch.h"

/* Keeps the bases of a copy from `start` to `end`, counted as it is read. */
static void clip(hc_leg *leg, uint64_t start, uint64_t end) {
    leg->at += leg->reversed ? leg->span - end : start;
    leg->span = (uint32_t)(end - start);
}

/* Appends what a leg has from *offset on, as far as it stays in one window and before `end`, and adds its residues. */
static hc_status take_share(hc_lane *lane, hc_leg leg, uint32_t *offset, uint32_t end, hc_trace *trace,
                            uint64_t *residues, hc_error *error) {
    uint64_t window = UINT64_C(1) << lane->names.family->window_bits;
    size_t before = trace->changes.count;
    if (leg.kind == HC_LEG_COPY) {
        end = (uint32_t)hc_min(end, *offset + window - (hc_leg_entry(&leg, false) + *offset) % window);
        clip(&leg, *offset, end);
    }
    *offset = end;
    HC_PUSH(&trace->legs, leg);
    HC_TRY(hc_trace_status(trace, error));
    HC_TRY(hc_lane_gather(lane, HC_MAX_BLOCK_SIZE, trace->legs.count - 1, trace, error));
    *residues += leg.span;
    for (size_t i = before; i < trace->changes.count; i++) {
        uint64_t word = trace->changes.at[i].word;
        if (!hc_is_substitution(word)) *residues += hc_word_gives(word) - hc_word_takes(word);
    }
    return HC_OK;
}

/* A place in a copy, by what comes before it as that is read. */
typedef struct {
    uint64_t bases;
    uint32_t changes;
    uint64_t residues;
} place;

/* The last place that has no more than `most` residues before it, and a base after it. */
static place place_within(const hc_leg *leg, const hc_change *changes, uint64_t most) {
    place found = {0};
    uint64_t limit = leg->span - 1;
    for (; found.changes < leg->changes; found.changes++) {
        const hc_change *change = &changes[leg->reversed ? leg->changes - 1 - found.changes : found.changes];
        uint64_t takes = hc_word_takes(change->word);
        uint64_t offset = leg->reversed ? leg->at + leg->span - change->at - takes : change->at - leg->at;
        uint64_t after = found.residues + (offset - found.bases) + hc_word_gives(change->word);
        if (after > most || offset + takes > limit) {
            limit = hc_min(limit, offset);
            break;
        }
        found.bases = offset + takes;
        found.residues = after;
    }
    uint64_t plain = hc_min(most - found.residues, limit - found.bases);
    return (place){found.bases + plain, found.changes, found.residues + plain};
}

/* Keeps what lies between two places of the trace's last leg. */
static void keep_between(hc_trace *trace, place from, place to) {
    hc_leg *leg = &trace->legs.at[trace->legs.count - 1];
    size_t first = trace->changes.count - leg->changes, kept = to.changes - from.changes;
    size_t dropped = leg->reversed ? leg->changes - to.changes : from.changes;
    if (kept) memmove(trace->changes.at + first, trace->changes.at + first + dropped, kept * sizeof(hc_change));
    trace->changes.count = first + kept;
    leg->changes = (uint32_t)kept;
    clip(leg, from.bases, to.bases);
}

/* The trace's last leg has the residues from *start to *end. Cuts off what is not wanted, where that can be done. */
static void trim_share(hc_trace *trace, hc_stretch wanted, uint64_t *start, uint64_t *end) {
    const hc_leg *leg = &trace->legs.at[trace->legs.count - 1];
    if (leg->kind != HC_LEG_COPY || !leg->span) return;
    const hc_change *changes = leg->changes ? trace->changes.at + trace->changes.count - leg->changes : NULL;
    place from = {0}, to = {leg->span, leg->changes, *end - *start};
    if (wanted.at > *start) from = place_within(leg, changes, wanted.at - *start);
    if (wanted.until < *end) {
        place last = place_within(leg, changes, wanted.until - *start);
        if (last.bases > from.bases && *start + last.residues > wanted.at) to = last;
    }
    keep_between(trace, from, to);
    *end = *start + to.residues;
    *start += from.residues;
}

hc_status hc_lane_stretch(hc_lane *lane, hc_stretch wanted, hc_trace *trace, uint64_t *first, hc_sequence *sequence,
                          hc_error *error) {
    const hc_trail *trail;
    HC_TRY(hc_lane_trail(lane, wanted.block, &trail, error));
    size_t after = hc_lower_bound(trail->syncs, trail->sync_count, sizeof(hc_sync), wanted.at + 1);
    hc_sync from = after ? trail->syncs[after - 1] : (hc_sync){0};
    hc_sync to =
        after < trail->sync_count ? trail->syncs[after] : (hc_sync){wanted.residues, (uint32_t)trail->count, 0, 0};
    uint64_t end = *first = from.residues;
    hc_trace_clear(trace);
    while (from.residues < wanted.until && (from.leg < to.leg || from.offset < to.offset)) {
        const hc_leg *leg = &trail->legs[from.leg];
        uint64_t start = from.residues;
        HC_TRY(take_share(lane, *leg, &from.offset, from.leg < to.leg ? leg->span : to.offset, trace, &from.residues,
                          error));
        if (from.offset == leg->span) from = (hc_sync){from.residues, from.leg + 1, 0, 0};
        if ((end = from.residues) <= wanted.at) {
            hc_trace_clear(trace);
            continue;
        }
        trim_share(trace, wanted, &start, &end);
        if (trace->legs.count == 1) *first = start;
    }
    if (from.residues > to.residues || to.residues > wanted.residues ||
        from.residues < hc_min(wanted.until, to.residues))
        return hc_fail_damaged(error, "lane (its length is wrong)");
    return hc_patch_trace(lane->names.family, trace, end - *first, sequence, error);
}
