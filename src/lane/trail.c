#include "lane/trail.h"

#include "fastx/streams.h"

static bool ends_record(const hc_trail *trail, size_t leg, bool backward) {
    do leg += backward ? SIZE_MAX : 1;
    while (leg < trail->count && trail->legs[leg].kind != HC_LEG_COPY && trail->legs[leg].kind != HC_LEG_CUT);
    return leg >= trail->count || trail->legs[leg].kind == HC_LEG_CUT;
}

static const hc_exits *list_exits(hc_family *family, const hc_trail *trail) {
    size_t copies = 0, count = 0, end_count = 0;
    for (size_t i = 0; i < trail->count; i++) copies += trail->legs[i].kind == HC_LEG_COPY;
    hc_exits *exits = hc_family_allocate(family, sizeof *exits + 2 * copies * sizeof(hc_pair));
    hc_pair *spare = malloc((2 * copies + 1) * sizeof *spare), *pairs = (hc_pair *)(exits + 1);
    for (size_t i = 0; exits && spare && i < trail->count; i++) {
        for (unsigned backward = 0; backward < 2 && trail->legs[i].kind == HC_LEG_COPY; backward++) {
            bool ends = ends_record(trail, i, backward);
            pairs[count++] = (hc_pair){hc_leg_exit(&trail->legs[i], backward),
                                       i << HC_EXIT_BITS | (ends ? HC_EXIT_ENDS_RECORD : 0U) | backward};
            end_count += ends;
        }
    }
    uint32_t *ends = exits && spare ? hc_family_allocate(family, end_count * sizeof *ends) : NULL;
    if (ends) {
        hc_sort_pairs(pairs, spare, count);
        *exits = (hc_exits){pairs, count, ends, end_count};
        for (size_t i = 0; i < count; i++)
            if (pairs[i].value & HC_EXIT_ENDS_RECORD) *ends++ = (uint32_t)i;
    }
    free(spare);
    return ends ? exits : NULL;
}

const hc_exits *hc_trail_exits(hc_family *family, const hc_trail *trail) {
    const hc_exits *exits = atomic_load(trail->exits);
    if (!exits && (exits = list_exits(family, trail))) atomic_store(trail->exits, exits);
    return exits;
}

/* A sync stands before a window's share of a copy, once half a window has been copied since the last. */
void hc_place_syncs(const hc_leg *legs, size_t count, unsigned window_bits, bool at_cuts, hc_syncs *syncs) {
    uint64_t residues = 0, copied = 0, window = UINT64_C(1) << window_bits;
    syncs->count = 0;
    for (size_t i = 0; i < count && !syncs->failed; residues += legs[i++].span) {
        if (legs[i].kind == HC_LEG_CUT && at_cuts) {
            HC_PUSH(syncs, (hc_sync){residues, (uint32_t)i, 0, copied});
            copied = 0;
        }
        for (uint64_t done = 0, step; legs[i].kind == HC_LEG_COPY && done < legs[i].span;
             done += step, copied += step) {
            step = hc_min(legs[i].span - done, window - (hc_leg_entry(&legs[i], false) + done) % window);
            if (copied < window / 2) continue;
            HC_PUSH(syncs, (hc_sync){residues + done, (uint32_t)i, (uint32_t)done, copied});
            copied = 0;
        }
    }
}

/* Goes through a trace's changes in the order in which they are read. */
typedef struct {
    const hc_trace *trace;
    size_t leg;
    size_t first; /* of its changes */
    size_t done;
} tally;

/* The residues that the changes up to the sync add. */
static int64_t tally_until(tally *t, const hc_sync *sync) {
    uint64_t net = 0;
    for (;; t->first += t->done, t->done = 0, t->leg++) {
        const hc_leg *leg = &t->trace->legs.at[t->leg];
        for (; t->done < leg->changes; t->done++) {
            const hc_change *change =
                &t->trace->changes.at[t->first + (leg->reversed ? leg->changes - 1 - t->done : t->done)];
            uint64_t offset = leg->reversed ? leg->at + leg->span - 1 - change->at : change->at - leg->at;
            if (t->leg == sync->leg && offset >= sync->offset) break;
            net += hc_word_gives(change->word) - hc_word_takes(change->word);
        }
        if (t->leg == sync->leg) return (int64_t)net;
    }
}

bool hc_code_syncs(hc_coder *coder, hc_trail_model *model, const hc_trace *trace, hc_syncs *syncs) {
    tally counted = {.trace = trace};
    uint64_t shift = 0, floor = 0;
    for (hc_sync *sync = syncs->at; sync != HC_END(syncs); sync++) {
        int64_t net = trace ? tally_until(&counted, sync) : 0;
        hc_offset *nodes =
            &model->sync[hc_clamp(((int)hc_bit_width(sync->copied) - 7) / 2, 0, HC_COUNT_OF(model->sync) - 1)];
        if (sync->copied) shift += (uint64_t)hc_code_signed(coder, nodes, net);
        sync->residues += shift;
        if (sync->residues < floor || sync->residues > HC_MAX_BLOCK_SIZE) return false;
        floor = sync->residues;
    }
    return true;
}

unsigned hc_trail_check(const hc_leg *legs, size_t count) {
    uint64_t check = 0;
    for (const hc_leg *leg = legs; leg < legs + count; leg++) {
        uint64_t at = leg->kind == HC_LEG_COPY ? leg->at - hc_origin_of(hc_owner_of(leg->at)) : leg->at;
        check = hc_scatter(check + at, 64) + ((uint64_t)leg->span << 32 | leg->layer);
        check = hc_scatter(check ^ check >> 32, 64) + UINT64_C(2) * leg->kind + leg->reversed;
    }
    return (unsigned)hc_scatter(check, 16);
}

bool hc_same_legs(const hc_leg *a, const hc_leg *b, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (a[i].at != b[i].at || a[i].span != b[i].span || a[i].layer != b[i].layer || a[i].kind != b[i].kind ||
            a[i].reversed != b[i].reversed)
            return false;
    return true;
}
