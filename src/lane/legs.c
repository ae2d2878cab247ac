/* A copy is entered at one base, runs along its strand and is left after another. Where it is left as a guide's is,
 * that settles what comes up to the entry of the next. Otherwise most copies are entered close to where a recent one
 * was left, and most records begin close to where one of a guide's does. */
#include "lane/legs.h"

#include "fastx/streams.h"

#define CLOSE_BY 256
/* The kind that ends a trail. */
#define STOP HC_LEG_LITERAL

static unsigned code_kind(hc_leg_walk *w) {
    static const uint8_t order[] = {HC_LEG_COPY, HC_LEG_CUT, HC_LEG_RUN, HC_LEG_FILL};
    unsigned kind = w->at < w->legs->count ? w->legs->at[w->at].kind : STOP;
    for (unsigned i = 0; i < HC_COUNT_OF(order); i++) {
        if (w->state == HC_AT_GUIDES_END && order[i] != HC_LEG_CUT) continue;
        if (hc_code_flag(w->with->coder, &w->with->model->kind[w->state][i], kind == order[i])) return order[i];
    }
    return STOP;
}

static hc_leg leg_in_hand(const hc_leg_walk *w) {
    return w->with->coder->decoding ? (hc_leg){.span = 1} : w->legs->at[w->at];
}

static void finish_leg(hc_leg_walk *w, hc_leg leg) {
    static const unsigned states[] = {
        [HC_LEG_RUN] = HC_AFTER_RUN, [HC_LEG_FILL] = HC_AFTER_FILL, [HC_LEG_CUT] = HC_AFTER_CUT};
    uint64_t owner = hc_owner_of(leg.at);
    w->state = leg.kind != HC_LEG_COPY ? states[leg.kind]
               : !owner                ? HC_AFTER_REFERENCE
               : owner == w->with->own ? HC_AFTER_OWN
                                       : HC_AFTER_POOL;
    leg.changes = 0;
    if (w->with->coder->decoding) HC_PUSH(w->legs, leg);
    w->at++;
}

static void code_other(hc_leg_walk *w, unsigned kind) {
    hc_coder *coder = w->with->coder;
    hc_trail_model *model = w->with->model;
    hc_leg wanted = leg_in_hand(w), leg = {.kind = (uint8_t)kind};
    if (kind == HC_LEG_RUN) {
        leg.span = 1 + (uint32_t)hc_code_number(coder, &model->run_length, HC_WORD_BASES - 2, wanted.span - 1);
        leg.at = hc_run_of(hc_code_plain(coder, 2 * leg.span, wanted.at), leg.span);
    } else if (kind == HC_LEG_FILL) {
        leg.at = hc_code_flag(coder, &model->fill_is_n, wanted.at == 'N')
                     ? 'N'
                     : hc_code_tree(coder, model->letter, NULL, 7, 127, (unsigned)wanted.at);
        leg.span = 1 + (uint32_t)hc_code_number(coder, &model->fill_length, HC_MAX_BLOCK_SIZE - 1, wanted.span - 1);
    }
    finish_leg(w, leg);
}

/* Each reason to name a guide has a node of its own. */
enum { FOR_EXIT, FOR_EXIT_AT_RECORDS_END, FOR_ENTRY };

static void code_guide(hc_leg_walk *w, unsigned use, unsigned guide) {
    const hc_trail_coder *with = w->with;
    if (with->guide_count == 1 || hc_code_flag(with->coder, &with->model->same_guide[use], guide == w->guide)) return;
    unsigned other =
        hc_code_tree(with->coder, with->model->guide, NULL, 4, with->guide_count - 2, guide - (guide > w->guide));
    w->guide = other + (other >= w->guide);
    w->record.known = false;
}

static uint64_t code_recent_entry(hc_leg_walk *w, size_t index, uint64_t entry) {
    hc_coder *coder = w->with->coder;
    hc_trail_model *model = w->with->model;
    bool begins = hc_walk_begins_record(w);
    index = hc_code_tree(coder, model->recent[w->state != HC_AFTER_REFERENCE], NULL, 4, w->recent_count - 1,
                         (unsigned)index);
    uint64_t from = w->recent[index], along = hc_way_reversed(entry) == hc_way_reversed(from) ? entry : ~entry;
    int64_t jump = hc_code_signed(coder, &model->jump[begins ? 2 : index > 0], (int64_t)(along - from));
    bool turns = hc_code_flag(coder, &model->turns[llabs(jump) < CLOSE_BY], along != entry);
    return turns ? ~(from + (uint64_t)jump) : from + (uint64_t)jump;
}

static bool code_guided_entry(hc_leg_walk *w, hc_entry_choice choice, uint64_t *entry) {
    bool begins = hc_walk_begins_record(w);
    code_guide(w, FOR_ENTRY, choice.guide);
    const hc_exits *exits = w->exits[w->guide];
    size_t count = begins ? exits->end_count : exits->count;
    if (!count) return false;
    size_t index = hc_code_any(w->with->coder, count, choice.index);
    const hc_pair *exit = &exits->at[begins ? exits->ends[index] : index];
    *entry = ~exit->key + (uint64_t)hc_code_signed(w->with->coder, &w->with->model->entry_shift[begins],
                                                   (int64_t)(*entry - ~exit->key));
    w->spot = hc_spot_of(exit);
    w->spot.backward ^= true;
    return true;
}

static bool code_far_entry(hc_leg_walk *w, uint64_t *entry) {
    const hc_trail_coder *with = w->with;
    hc_coder *coder = with->coder;
    uint64_t at = hc_way_address(*entry), owner = hc_owner_of(at), size = with->family->size;
    bool begins = hc_walk_begins_record(w);
    if (hc_code_flag(coder, &with->model->in_reference[begins], !owner)) {
        if (!size) return false;
        at = hc_code_any(coder, size, at);
    } else {
        size_t index = 0;
        while (!coder->decoding && index < with->lean_count && with->leans[index] != owner) index++;
        if (with->named && owner != with->own) HC_PUSH(with->named, owner);
        index = hc_code_any(coder, with->lean_count + 1, index);
        if (coder->decoding) owner = index < with->lean_count ? with->leans[index] : with->own;
        at = hc_origin_of(owner) +
             hc_code_number(coder, &with->model->part_offset, hc_low_bits(HC_PART_BITS), at - hc_origin_of(owner));
    }
    *entry = hc_code_plain(coder, 1, hc_way_reversed(*entry)) ? ~at : at;
    return true;
}

static bool code_entry(hc_leg_walk *w, uint64_t *entry) {
    const hc_trail_coder *with = w->with;
    hc_entry_choice choice = with->coder->decoding ? (hc_entry_choice){0} : hc_choose_entry(w);
    hc_spot record = w->record;
    const bool possible[] = {record.known, true, true, with->guide_count > 0};
    hc_entry_kind kind = HC_ENTRY_NEXT;
    while (kind < HC_ENTRY_FAR &&
           !(possible[kind] && hc_code_flag(with->coder, &with->model->entry[w->state][kind], choice.kind == kind)))
        kind++;
    w->spot.known = w->record.known = false;
    switch (kind) {
    case HC_ENTRY_NEXT:
        w->spot = record;
        *entry = hc_leg_entry(&with->guides[w->guide]->legs[record.leg], record.backward);
        return true;
    case HC_ENTRY_OWN: *entry = w->own_next; return true;
    case HC_ENTRY_RECENT: *entry = code_recent_entry(w, choice.index, *entry); return true;
    case HC_ENTRY_GUIDED: return code_guided_entry(w, choice, entry);
    default: return code_far_entry(w, entry);
    }
}

/* The first copy after a spot, if any. */
static hc_spot next_copy(const hc_trail *guide, hc_spot spot) {
    hc_leg leg;
    while ((spot.known = hc_next_of_guide(guide, &spot, &leg)) && leg.kind != HC_LEG_COPY) continue;
    return spot;
}

static bool spot_ends_record(const hc_trail *guide, hc_spot spot) {
    hc_leg leg;
    while (hc_next_of_guide(guide, &spot, &leg) && leg.kind != HC_LEG_CUT)
        if (leg.kind == HC_LEG_COPY) return false;
    return true;
}

static uint64_t code_span(hc_leg_walk *w, uint64_t entry, uint64_t span) {
    hc_coder *coder = w->with->coder;
    hc_trail_model *model = w->with->model;
    uint64_t at = hc_way_address(entry), owner = hc_owner_of(at), size = w->with->family->size;
    uint64_t room = hc_way_reversed(entry) ? at - hc_origin_of(owner) + 1
                    : owner || at >= size  ? HC_LONGEST_LEG + 1
                                           : size - at;
    uint64_t limit = hc_min(room, HC_LONGEST_LEG) - 1;
    if (room <= HC_LONGEST_LEG && hc_code_flag(coder, &model->to_the_end[owner > 0], room - span < span / 16))
        return room - hc_code_number(coder, &model->short_of_end, limit, room - span);
    return 1 + hc_code_number(coder, &model->span[owner == w->with->own ? 2 : owner > 0], limit, span - 1);
}

/* Leaves the spot known if the copy ends at or near it. */
static bool code_exit(hc_leg_walk *w, uint64_t entry, uint64_t *exit, bool *goes_on) {
    const hc_trail_coder *with = w->with;
    hc_coder *coder = with->coder;
    hc_trail_model *model = with->model;
    hc_exit_choice choice = coder->decoding ? (hc_exit_choice){0} : hc_choose_exit(w);
    uint64_t owner = hc_owner_of(hc_way_address(entry));
    /* 0 without a spot, 1 with one, and 2 if that ends a record. */
    unsigned expected = !w->spot.known ? 0 : 1U + spot_ends_record(with->guides[w->guide], w->spot);
    if (expected) {
        *goes_on = hc_code_flag(coder, &model->follows[expected - 1][w->history & 15], choice.follows);
        w->history = w->history << 1 | !*goes_on;
        if (*goes_on) *exit = hc_leg_exit(&with->guides[w->guide]->legs[w->spot.leg], w->spot.backward);
        if (*goes_on) return true;
    }
    *goes_on = w->spot.known = false;
    if (!with->guide_count || owner == with->own ||
        !hc_code_flag(coder, &model->known[expected][owner > 0], choice.known)) {
        *exit = entry + code_span(w, entry, *exit - entry + 1) - 1;
        return true;
    }
    unsigned before = w->guide;
    code_guide(w, expected == 2 ? FOR_EXIT_AT_RECORDS_END : FOR_EXIT, choice.guide);
    const hc_exits *exits = w->exits[w->guide];
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): each guide has its exits */
    size_t first = hc_lower_bound(exits->at, exits->count, sizeof(hc_pair), entry);
    first +=
        hc_code_number(coder, &model->rank[before == w->guide ? expected : 0], 2 * HC_MOST_LEGS, choice.index - first);
    if (first >= exits->count) return false;
    const hc_pair *near = &exits->at[first];
    bool ends = near->value & HC_EXIT_ENDS_RECORD;
    w->spot = hc_spot_of(near);
    if (hc_code_flag(coder, &model->exact[before == w->guide][ends], *exit == near->key)) {
        *exit = near->key;
        *goes_on = hc_code_flag(coder, &model->goes_on[before == w->guide][ends], choice.goes_on);
    } else {
        *exit = near->key + (uint64_t)hc_code_signed(coder, &model->exit_shift[ends], (int64_t)(*exit - near->key));
    }
    return true;
}

/* An exit that a copy carries on from is used up. */
static void note_copy(hc_leg_walk *w, uint64_t entry, uint64_t exit) {
    if (hc_owner_of(hc_way_address(entry)) == w->with->own) {
        w->own_next = hc_max(w->own_next, hc_max(hc_way_address(entry), hc_way_address(exit)) + 1);
        return;
    }
    unsigned dropped = 0;
    while (dropped < w->recent_count && hc_distance(w->recent[dropped], entry) >= CLOSE_BY) dropped++;
    if (dropped == HC_RECENT_EXITS) dropped--;
    w->recent_count += dropped == w->recent_count;
    memmove(w->recent + 1, w->recent, dropped * sizeof *w->recent);
    /* The next copy is expected one base further on, unless that would lie before the owner's first. */
    uint64_t last = hc_way_address(exit);
    bool at_origin = hc_way_reversed(exit) && last == hc_origin_of(hc_owner_of(last));
    w->recent[0] = exit + !at_origin;
}

static uint32_t code_layer(const hc_leg_walk *w, uint32_t span, uint32_t layer) {
    hc_coder *coder = w->with->coder;
    hc_trail_model *model = w->with->model;
    uint32_t expected = w->spot.known ? w->with->guides[w->guide]->legs[w->spot.leg].layer : 0;
    hc_node *same = &model->same_layer[w->spot.known + (expected > 0)][(span < 2000) + (span < 200)];
    if (hc_code_flag(coder, same, layer == expected)) return expected;
    for (uint32_t step = 0; step < 2 && w->piled; step++)
        if (hc_code_flag(coder, &model->next_layer[hc_walk_begins_record(w)][step], layer == w->piled + step))
            return w->piled + step;
    return (uint32_t)hc_code_number(coder, &model->layer, UINT32_MAX, layer + 1) - 1;
}

static bool finish_copy(hc_leg_walk *w, uint64_t entry, uint64_t exit) {
    const hc_trail_coder *with = w->with;
    hc_leg leg = {hc_min(hc_way_address(entry), hc_way_address(exit)), (uint32_t)(exit - entry + 1),
                  .kind = HC_LEG_COPY, .reversed = hc_way_reversed(entry)};
    uint64_t owner = hc_owner_of(leg.at), last = leg.at + leg.span - 1;
    if (exit - entry >= HC_LONGEST_LEG || hc_way_reversed(exit) != leg.reversed || hc_owner_of(last) != owner ||
        (owner ? owner <= with->family->id || owner > with->own : last >= with->family->size))
        return false;
    leg.layer = code_layer(w, leg.span, leg_in_hand(w).layer);
    if (leg.layer >= HC_PILED && leg.layer != HC_BARE) w->piled = leg.layer;
    note_copy(w, entry, exit);
    finish_leg(w, leg);
    return true;
}

/* Takes the guide's legs after the spot, and says whether they come to a copy. */
static bool go_on(hc_leg_walk *w, uint64_t *entry) {
    const hc_trail *guide = w->with->guides[w->guide];
    for (hc_leg leg; hc_next_of_guide(guide, &w->spot, &leg) && leg.kind != HC_LEG_CUT; finish_leg(w, leg)) {
        if (leg.kind != HC_LEG_COPY) continue;
        *entry = hc_leg_entry(&leg, w->spot.backward);
        return true;
    }
    w->state = HC_AT_GUIDES_END;
    return false;
}

static bool code_copies(hc_leg_walk *w, size_t most) {
    hc_leg wanted = leg_in_hand(w);
    uint64_t entry = hc_leg_entry(&wanted, false);
    if (!code_entry(w, &entry)) return false;
    for (bool goes_on = true; goes_on;) {
        wanted = leg_in_hand(w);
        uint64_t exit = hc_leg_exit(&wanted, false);
        if (w->at >= most || !code_exit(w, entry, &exit, &goes_on) || !finish_copy(w, entry, exit)) return false;
        const hc_trail *guide = w->with->guides[w->guide];
        if (w->spot.known && spot_ends_record(guide, w->spot)) w->record = next_copy(guide, w->spot);
        goes_on = goes_on && go_on(w, &entry);
    }
    return true;
}

hc_status hc_code_legs(const hc_trail_coder *with, hc_legs *legs, size_t most, hc_error *error) {
    hc_leg_walk w = {.with = with, .legs = legs, .recent_count = 1, .own_next = hc_origin_of(with->own)};
    for (unsigned i = 0; i < with->guide_count; i++)
        if (!(w.exits[i] = hc_trail_exits(with->family, with->guides[i]))) return hc_fail_memory(error);
    if (with->guide_count) w.record = next_copy(with->guides[0], (hc_spot){.leg = SIZE_MAX});
    for (unsigned kind; (kind = code_kind(&w)) != STOP;) {
        if (w.at >= most || (kind == HC_LEG_COPY && !code_copies(&w, most))) return hc_fail_damaged(error, "trail");
        if (kind != HC_LEG_COPY) code_other(&w, kind);
        if (legs->failed) return hc_fail_memory(error);
    }
    return HC_OK;
}
