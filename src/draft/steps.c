/* The steps of a draft's panes, a window at a time: which lists they are offered. */
#include "draft/pile.h"

/* So many donors, the nearest, offer their upper layers to the draft's. */
#define LAYERED_DONORS 8
/* Windows between looks at the family's size. */
#define WINDOWS_AT_ONCE 32
/* No deeper pane is a lead. Homes add only the lanes of the budget to that, so every chain stays within HC_DEEPEST. */
#define DEEPEST_LEAD 256

typedef struct {
    hc_draft *draft;
    HC_ARRAY(hc_lane *) donors;
    hc_u64s starts; /* the first pane of each window, and then their number */
} stepper;

/* A window in hand. */
typedef struct {
    const stepper *stepper;
    HC_ARRAY(hc_offer) offers;
    hc_pile pile;
} window;

static void offer(window *w, const hc_pane *pane, unsigned list, hc_lead lead) {
    hc_words words = pane->lists[list];
    if (lead != HC_LEAD_HOME && pane->depth > DEEPEST_LEAD) return;
    for (size_t i = 0; i < w->offers.count; i++)
        if (w->offers.at[i].words.at == words.at || (!words.count && !w->offers.at[i].words.count)) return;
    HC_PUSH(&w->offers, (hc_offer){words, lead, pane->depth, .reach = 0});
}

static hc_status gather_offers(window *w, const hc_draft_pane *pane, unsigned list, hc_error *error) {
    const stepper *s = w->stepper;
    const hc_pile *pile = &w->pile;
    offer(w, &hc_empty_pane, list, HC_LEAD_NOTHING);
    for (const uint32_t *place = pile->lenders.at; place != HC_END(&pile->lenders); place++)
        offer(w, &pile->piled[*place].pane, list, hc_lead_below(pane->layer - pile->panes[*place].layer));
    for (unsigned i = 0; i < hc_min(s->donors.count, s->draft->asked); i++) {
        unsigned layers = i < LAYERED_DONORS ? HC_LENT_LAYERS : 1;
        for (unsigned layer = 0; layer < layers; layer++) {
            const hc_pane *theirs;
            HC_TRY(hc_lane_pane(s->donors.at[i], pane->window, layer, &theirs, error));
            offer(w, theirs, list, hc_lead_of_donor(i, layer));
        }
    }
    return w->offers.failed ? hc_fail_memory(error) : HC_OK;
}

static hc_status step_list(window *w, hc_draft_pane *pane, unsigned list, hc_pane *made, hc_error *error) {
    hc_words *words = &made->lists[list];
    const hc_wish *wish = &pane->wishes[list];
    const uint64_t *wished = wish->words.at, *home = words->at;
    hc_u64s *result = &w->pile.piled[pane - w->pile.panes].own[list];
    if (hc_next_difference(wish, &wished, &home) == HC_NO_WORD) {
        hc_follower follower = hc_follower_of(*words, pane->window, result);
        HC_PUSH(&pane->ops, hc_next_op(&follower));
        return pane->ops.failed ? hc_fail_memory(error) : HC_OK;
    }
    w->offers.count = 0;
    offer(w, made, list, HC_LEAD_HOME);
    HC_TRY(gather_offers(w, pane, list, error));
    HC_TRY(
        hc_parse_list(wish, list == HC_MASKS, pane->window, w->offers.at, w->offers.count, &pane->ops, result, error));
    *words = (hc_words){result->at, result->count};
    for (const hc_offer *one = w->offers.at; one != HC_END(&w->offers); one++)
        if (one->depth > made->depth && hc_steps_use(&pane->ops, one->lead)) made->depth = one->depth;
    return HC_OK;
}

static hc_status step_pane(window *w, hc_draft_pane *pane, hc_error *error) {
    const hc_pane *home = &hc_empty_pane;
    if (w->stepper->donors.count)
        HC_TRY(hc_lane_pane(w->stepper->donors.at[0], pane->window, pane->layer, &home, error));
    uint32_t place = (uint32_t)(pane - w->pile.panes);
    HC_TRY(hc_pile_choose_lenders(&w->pile, place, error));
    hc_pane *result = &w->pile.piled[place].pane;
    *result = *home;
    pane->ops.count = 0;
    for (unsigned list = 0; list < HC_LISTS; list++) HC_TRY(step_list(w, pane, list, result, error));
    if (pane->ops.count == HC_LISTS) pane->ops.count = 0; /* each list has only its END, so it is as its home */
    result->depth += pane->ops.count > 0;
    if (pane->ops.count && !w->stepper->draft->item.joined) pane->check = hc_pane_check(result);
    return hc_pile_add(&w->pile, place, error);
}

static hc_status step_window(void *user, size_t index, hc_error *error) {
    const stepper *s = user;
    hc_draft_pane *first = s->draft->panes.at + s->starts.at[index],
                  *end = s->draft->panes.at + s->starts.at[index + 1];
    window w = {.stepper = s};
    hc_status status = hc_pile_start(&w.pile, first, (size_t)(end - first), error);
    for (hc_draft_pane *pane = first; pane < end && status == HC_OK; pane++) status = step_pane(&w, pane, error);
    hc_pile_free(&w.pile);
    HC_ARRAY_FREE(&w.offers);
    return status;
}

static hc_status step_windows(stepper *s, size_t first, size_t end, hc_error *error) {
    hc_draft *draft = s->draft;
    HC_TRY(hc_draft_renew(draft, error));
    if (!HC_RESERVE(&s->donors, draft->leans.count + 1)) return hc_fail_memory(error);
    for (s->donors.count = 0; s->donors.count < draft->leans.count; s->donors.count++)
        HC_TRY(hc_lane_of(draft->family, draft->leans.at[s->donors.count], &s->donors.at[s->donors.count], error));
    return hc_draft_for(draft, first, end, step_window, s, error);
}

hc_status hc_draft_choose_steps(hc_draft *draft, hc_error *error) {
    stepper s = {.draft = draft};
    for (size_t i = 0; i <= draft->panes.count; i++)
        if (i == 0 || i == draft->panes.count || draft->panes.at[i].window != draft->panes.at[i - 1].window)
            HC_PUSH(&s.starts, i);
    hc_status status = s.starts.failed ? hc_fail_memory(error) : HC_OK;
    size_t count = s.starts.count - 1,
           step = draft->may_renew ? hc_max(WINDOWS_AT_ONCE, hc_workers_threads(draft->workers)) : count;
    for (size_t first = 0; status == HC_OK && first < count; first += step)
        status = step_windows(&s, first, hc_min(first + step, count), error);
    HC_ARRAY_FREE(&s.donors);
    HC_ARRAY_FREE(&s.starts);
    return status;
}

/* A donor's key starts here, and falls with each use. The first donor is the home of all panes, and so stays first. */
#define UNUSED UINT64_MAX
#define HOME_KEY (UINT64_MAX / 2)

/* Sorts the donors' places, the most used first. `uses` has room for twice the leans. */
static void rank_donors(const hc_draft *draft, hc_pair *uses) {
    size_t count = draft->leans.count;
    for (size_t i = 0; i < count; i++) uses[i] = (hc_pair){i ? UNUSED : HOME_KEY, i};
    for (size_t i = 0; i < draft->panes.count; i++) {
        const hc_ops *ops = &draft->panes.at[i].ops;
        for (const hc_op *op = ops->at, *end = HC_END(ops); op != end; op++)
            if (hc_lead_is_donor(op->lead)) uses[hc_lead_donor(op->lead)].key--;
    }
    for (size_t i = 0; i < draft->blocks.count; i++) {
        const hc_guides *guides = &draft->blocks.at[i].guides;
        for (unsigned j = 0; j < guides->count; j++) uses[guides->at[j].donor].key--;
    }
    hc_sort_pairs(uses, uses + count, count);
}

/* `places` has the new place of each donor that is used, by its old one. */
static void renumber_donors(hc_draft *draft, const unsigned *places) {
    for (size_t i = 0; i < draft->panes.count; i++) {
        hc_ops *ops = &draft->panes.at[i].ops;
        for (hc_op *op = ops->at, *end = HC_END(ops); op != end; op++)
            if (hc_lead_is_donor(op->lead))
                op->lead = hc_lead_of_donor(places[hc_lead_donor(op->lead)], hc_lead_layer(op->lead));
    }
    for (size_t i = 0; i < draft->blocks.count; i++) {
        hc_guides *guides = &draft->blocks.at[i].guides;
        for (unsigned j = 0; j < guides->count; j++) guides->at[j].donor = places[guides->at[j].donor];
    }
}

hc_status hc_draft_keep_donors(hc_draft *draft, hc_error *error) {
    hc_pair uses[2 * (UINT8_MAX + 1)];
    unsigned places[UINT8_MAX + 1], kept = 0;
    uint64_t ids[UINT8_MAX + 1];
    size_t count = draft->leans.count;
    draft->item.donors = (unsigned)count;
    if (count > UINT8_MAX) return hc_fail_verification(error);
    if (count <= 1) return HC_OK;
    rank_donors(draft, uses);
    memcpy(ids, draft->leans.at, count * sizeof *ids);
    for (; kept < count && uses[kept].key != UNUSED; kept++) {
        places[uses[kept].value] = kept;
        draft->leans.at[kept] = ids[uses[kept].value];
    }
    draft->leans.count = draft->item.donors = kept;
    renumber_donors(draft, places);
    return HC_OK;
}
