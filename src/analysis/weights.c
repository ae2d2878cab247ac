#include "analysis/weights.h"

/* Goes through traces, and adds up their weights, or with `symbols` shares bits out by them. */
typedef struct {
    hc_lane *lane;
    hc_buffer known; /* for each change of the leg in hand, whether a donor has it */
    hc_lane_rates rates;
    float *symbols;
    uint64_t count;
    uint64_t at;
    double sum;
    uint64_t own_bases;
} scales;

static hc_status find_known(scales *s, const hc_leg *leg, const hc_change *changes, hc_error *error) {
    uint64_t size = UINT64_C(1) << s->lane->names.family->window_bits;
    if (!hc_buffer_resize(&s->known, leg->changes)) return hc_fail_memory(error);
    memset(s->known.data, 0, leg->changes);
    for (unsigned i = 0; i < s->lane->names.donors; i++) {
        hc_lane *donor;
        const hc_pane *pane = &hc_empty_pane;
        const uint64_t *at[HC_LISTS] = {pane->lists[0].at, pane->lists[1].at};
        HC_TRY(hc_lane_donor(s->lane, i, &donor, error));
        for (size_t j = 0; j < leg->changes; j++) {
            if (!j || changes[j].at / size != changes[j - 1].at / size) {
                HC_TRY(hc_lane_pane(donor, changes[j].at / size * size, i ? 0 : leg->layer, &pane, error));
                for (unsigned list = 0; list < HC_LISTS; list++) at[list] = pane->lists[list].at;
            }
            unsigned list = hc_is_edit(changes[j].word) ? HC_EDITS : HC_MASKS;
            at[list] = hc_seek_word(at[list], pane->lists[list].at + pane->lists[list].count, changes[j].word);
            s->known.data[j] |= *at[list] == changes[j].word;
        }
    }
    return HC_OK;
}

static void add_weight(scales *s, uint64_t at, float weight) {
    s->sum += weight;
    if (s->symbols) s->symbols[hc_min(at, s->count - 1)] += (float)(weight * s->rates.weight);
}

static void weigh_change(scales *s, const hc_change *changes, const hc_change *change, uint64_t at, uint64_t *last) {
    bool known = s->known.data[change - changes];
    add_weight(s, at,
               known ? HC_KNOWN_WEIGHT
                     : hc_new_weight(hc_distance(change->at, *last),
                                     hc_is_edit(change->word) ? hc_word_inserted(change->word) : 4));
    if (!known) *last = change->at;
}

static hc_status weigh_copy(scales *s, const hc_leg *leg, hc_walk walk, hc_error *error) {
    uint64_t last = hc_way_address(hc_leg_entry(leg, false)), start = s->at;
    HC_TRY(find_known(s, leg, walk.changes, error));
    for (hc_stride stretch; hc_walk_next(&walk, &stretch);) {
        for (size_t i = 0; i < stretch.count; i++) {
            const hc_change *change = &stretch.substitutions[leg->reversed ? stretch.count - 1 - i : i];
            weigh_change(s, walk.changes, change,
                         s->at + (leg->reversed ? stretch.end - 1 - change->at : change->at - stretch.start), &last);
        }
        s->at += stretch.end - stretch.start;
        if (stretch.then) weigh_change(s, walk.changes, stretch.then, s->at, &last);
        if (stretch.then && hc_is_edit(stretch.then->word)) s->at += hc_word_inserted(stretch.then->word);
    }
    if (hc_owner_of(leg->at) != s->lane->names.id) return HC_OK;
    s->own_bases += s->at - start;
    for (uint64_t at = start; s->symbols && at < hc_min(s->at, s->count); at++)
        s->symbols[at] += (float)s->rates.own_base;
    return HC_OK;
}

static bool has_symbols(const hc_trace *trace) {
    uint64_t holes = 0;
    for (size_t i = 0; i < trace->legs.count; i++)
        holes += trace->legs.at[i].kind == HC_LEG_FILL ? trace->legs.at[i].span : 0;
    for (size_t i = 0; i < trace->changes.count; i++)
        holes += hc_is_edit(trace->changes.at[i].word) ? 0 : hc_mask_length(trace->changes.at[i].word);
    return hc_trace_residues(trace) > holes;
}

static hc_status weigh_trace(scales *s, const hc_trace *trace, hc_error *error) {
    s->at = 0;
    for (size_t i = 0, first = 0, count = has_symbols(trace) ? trace->legs.count : 0; i < count;
         first += trace->legs.at[i++].changes) {
        const hc_leg *leg = &trace->legs.at[i];
        add_weight(s, s->at,
                   leg->kind == HC_LEG_COPY  ? HC_PIECE_WEIGHT
                   : leg->kind == HC_LEG_RUN ? 2.0F * (float)leg->span
                                             : 0);
        if (leg->kind == HC_LEG_RUN) s->at += leg->span;
        if (leg->kind == HC_LEG_COPY) HC_TRY(weigh_copy(s, leg, hc_walk_of(trace, leg, first), error));
    }
    return HC_OK;
}

/* Sets *blocks to how many the lane has. */
static hc_status weigh_stored_block(scales *s, hc_store *store, const hc_item *item, size_t block, size_t *blocks,
                                    hc_error *error) {
    hc_family *family;
    hc_trace trace = {0};
    HC_TRY(hc_family_take(store, item->reference, &family, error));
    hc_status status = hc_lane_of(family, item->id, &s->lane, error);
    if (status == HC_OK) *blocks = s->lane->trail_count;
    if (status == HC_OK && block < *blocks && s->lane->trails[block].present)
        status = hc_lane_trace(s->lane, block, &trace, error);
    if (status == HC_OK) status = weigh_trace(s, &trace, error);
    hc_trace_free(&trace);
    hc_buffer_free(&s->known);
    hc_family_drop(family);
    return status;
}

static hc_status weigh_decoded_block(scales *s, hc_store *store, const hc_item *item, const hc_trace *trace,
                                     hc_error *error) {
    hc_family *family;
    HC_TRY(hc_family_take(store, item->reference, &family, error));
    hc_status status = hc_lane_of(family, item->id, &s->lane, error);
    if (status == HC_OK) status = weigh_trace(s, trace, error);
    hc_buffer_free(&s->known);
    hc_family_drop(family);
    return status;
}

hc_status hc_rate_lane(hc_store *store, const hc_item *item, hc_lane_rates *rates, hc_error *error) {
    scales s = {0};
    for (size_t block = 0, blocks = hc_item_has_lane(item); block < blocks; block++)
        HC_TRY(weigh_stored_block(&s, store, item, block, &blocks, error));
    double lane = 8.0 * (double)item->lane_size, part = 8.0 * (double)item->part_size;
    *rates = (hc_lane_rates){s.sum > 0 ? lane / s.sum : 0, s.own_bases ? part / (double)s.own_bases : 0,
                             (s.sum > 0 ? 0 : lane) + (s.own_bases ? 0 : part)};
    return HC_OK;
}

hc_status hc_spread_lane(hc_store *store, const hc_item *item, const hc_trace *trace, hc_lane_rates rates,
                         float *symbols, uint64_t count, hc_error *error) {
    scales s = {.rates = rates, .count = count};
    s.symbols = symbols;
    return count ? weigh_decoded_block(&s, store, item, trace, error) : HC_OK;
}
