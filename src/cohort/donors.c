#include "cohort/donors.h"

/* How many lanes besides the founders' it may take to decode a sample, its own included. Beyond the nearest donor,
 * others are admitted only up to a share of that, which leaves room for its heirs. */
#define MOST_REACH 24
#define MOST_REACH_IF_LARGE 16
#define MOST_REACH_IF_SMALL 64
/* Among so many members, each lane of a line lies on another page of the catalogue. */
#define CROWD 4096
#define MOST_REACH_IF_CROWDED 16
#define SHARE_PERCENT 60
/* A sample becomes a founder if its nearest relative is at least this share as far as strangers are, in percent. */
#define FOUNDER_PERCENT 30
/* What a line with no room left adds to a relative's distance; a shorter one adds its share. */
#define FULL_LINE_COST 8

void hc_meet_entrants(hc_entrants wave, size_t index) {
    hc_entrant *e = wave.at[index];
    hc_likeness ours = hc_entrant_likeness(e);
    for (size_t back = 1; e->neighbours.effort && back <= hc_min(index, e->neighbours.effort->met); back++) {
        const hc_entrant *other = wave.at[index - back];
        unsigned naming = hc_naming_distance(e->cohort, back), limit = hc_neighbours_limit(&e->neighbours);
        if (naming + hc_least_distance(&e->gist, &other->gist) >= limit) continue;
        if (other->cohort != e->cohort || !hc_entrant_has_lane(other)) continue;
        hc_likeness theirs = hc_entrant_likeness(other);
        hc_neighbours_offer(&e->neighbours, other->draft.item.id,
                            naming + hc_distance_between(&ours, &theirs, limit - naming));
    }
}

typedef struct {
    hc_entrants wave;
    hc_entrant *entrant;
    hc_likeness likeness;
    unsigned most;
    uint64_t closure[UINT8_MAX]; /* the founders left out */
    unsigned count;
} chooser;

/* A sample that is stored or in the wave. `donors` is NULL if it cannot be leaned on. */
typedef struct {
    const uint64_t *donors;
    size_t count;
    hc_lane *lane;
    const hc_entrant *entrant;
} member;

static hc_status look_up(const chooser *c, uint64_t id, member *m, hc_error *error) {
    static const uint64_t none;
    *m = (member){.entrant = hc_entrant_by_id(c->wave, id)};
    if (m->entrant) {
        m->count = m->entrant->draft.leans.count;
        m->donors = m->count ? m->entrant->draft.leans.at : &none;
        return HC_OK;
    }
    hc_status status = hc_lane_of(c->likeness.family, id, &m->lane, error);
    if (status == HC_OK) *m = (member){m->lane->names.leans, m->lane->names.donors, m->lane, NULL};
    return status == HC_ERR_DAMAGED ? HC_OK : status;
}

static bool is_usable(const member *m) { return m->donors && !(m->lane && m->lane->removed); }

static bool is_founder(const chooser *c, uint64_t id) { return hc_sorted_has(&c->entrant->cohort->founders, id); }

static void include(chooser *c, uint64_t id) {
    for (unsigned i = 0; i < c->count; i++)
        if (c->closure[i] == id) return;
    if (c->count < HC_COUNT_OF(c->closure) && !is_founder(c, id)) c->closure[c->count++] = id;
}

/* Adds a sample and all that it needs to the closure, unless that would then have more than `most`. */
static hc_status admit(chooser *c, uint64_t id, unsigned most, bool *admitted, hc_error *error) {
    unsigned before = c->count;
    *admitted = true;
    include(c, id);
    for (unsigned next = before; next < c->count && *admitted; next++) {
        member m;
        HC_TRY(look_up(c, c->closure[next], &m, error));
        for (size_t i = 0; i < m.count; i++) include(c, m.donors[i]);
        *admitted = m.donors && c->count <= most;
    }
    if (!*admitted) c->count = before;
    return HC_OK;
}

/* The size of its closure, or more than the most. The closure must be empty, and stays so. */
static hc_status reach_of(chooser *c, uint64_t id, const member *m, unsigned *reach, hc_error *error) {
    bool fits;
    *reach = is_founder(c, id) ? 0 : m->entrant ? m->entrant->reach : atomic_load(&m->lane->reach);
    if (*reach || is_founder(c, id)) return HC_OK;
    hc_lane *donor = m->count == 1 ? hc_family_find(c->likeness.family, HC_KEPT_LANE, m->donors[0]) : NULL;
    if (donor && donor->reach) {
        *reach = donor->reach + 1;
    } else {
        HC_TRY(admit(c, id, c->most, &fits, error));
        *reach = fits ? c->count : c->most + 1;
        c->count = 0;
    }
    atomic_store(&m->lane->reach, *reach);
    return HC_OK;
}

static hc_status distance_to(const chooser *c, uint64_t id, const member *m, unsigned *distance, hc_error *error) {
    if (!m->entrant) return hc_distance_to(&c->likeness, id, HC_FAR_AWAY, distance, error);
    hc_likeness theirs = hc_entrant_likeness(m->entrant);
    *distance = hc_distance_between(&c->likeness, &theirs, HC_FAR_AWAY);
    return HC_OK;
}

/* For a sample whose nearest relative has no room left: the ancestor of that which gives most room for its distance. In
 * a cohort that drifts, this leaves stations along the way, and so each return is a short one. */
static hc_status find_ancestor(chooser *c, uint64_t id, uint64_t *best, hc_error *error) {
    uint64_t least = UINT64_MAX;
    member m;
    HC_TRY(look_up(c, id, &m, error));
    for (unsigned steps = 0; m.count && steps < UINT8_MAX; steps++) {
        unsigned reach, distance;
        id = m.donors[0];
        HC_TRY(look_up(c, id, &m, error));
        if (!is_usable(&m)) continue;
        HC_TRY(reach_of(c, id, &m, &reach, error));
        if (reach >= c->most) continue;
        HC_TRY(distance_to(c, id, &m, &distance, error));
        uint64_t score = ((uint64_t)distance + 1) * 1024 / (c->most - reach);
        if (score < least) *best = id;
        least = hc_min(least, score);
    }
    return HC_OK;
}

/* Of relatives that are about as near, one with a short line is better. */
static hc_status find_first_donor(chooser *c, uint64_t *best, hc_error *error) {
    const hc_neighbours *list = &c->entrant->neighbours;
    unsigned least = UINT_MAX, best_reach = 0;
    for (unsigned i = 0; i < list->count && list->at[i].distance < least; i++) {
        member m;
        unsigned reach;
        HC_TRY(look_up(c, list->at[i].id, &m, error));
        if (!is_usable(&m)) continue;
        HC_TRY(reach_of(c, list->at[i].id, &m, &reach, error));
        unsigned score = list->at[i].distance + reach * FULL_LINE_COST / c->most;
        if (reach >= c->most) score += list->at[i].distance / 4 + FULL_LINE_COST;
        if (score >= least) continue;
        least = score;
        best_reach = reach;
        *best = list->at[i].id;
    }
    if (best_reach < c->most) return HC_OK;
    uint64_t full = *best;
    *best = 0;
    return find_ancestor(c, full, best, error);
}

static hc_status offer(chooser *c, uint64_t id, hc_error *error) {
    hc_u64s *leans = &c->entrant->draft.leans;
    member m;
    for (size_t i = 0; i < leans->count; i++)
        if (leans->at[i] == id) return HC_OK;
    HC_TRY(look_up(c, id, &m, error));
    if (is_usable(&m)) HC_PUSH(leans, id);
    return leans->failed ? hc_fail_memory(error) : HC_OK;
}

/* Ranks the founders, the nearest first, and says whether the sample should be one. */
static hc_status rank_founders(chooser *c, hc_pair *ranked, bool *founds, hc_error *error) {
    const hc_cohort *cohort = c->entrant->cohort;
    const hc_neighbours *list = &c->entrant->neighbours;
    size_t count = cohort->founders.count;
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        member m = {.entrant = hc_entrant_by_id(c->wave, cohort->founders.at[i])};
        unsigned distance = 0;
        if (count < hc_most_founders(cohort)) HC_TRY(distance_to(c, cohort->founders.at[i], &m, &distance, error));
        ranked[i] = (hc_pair){distance, cohort->founders.at[i]};
        sum += distance < HC_FAR_AWAY ? distance : 0;
    }
    hc_sort_pairs(ranked, ranked + count, count);
    uint64_t strangers =
        hc_max(sum / hc_max(count, 1), hc_sketch_distance(c->likeness.sketch, hc_sketch_of(&cohort->sketch)));
    *founds = count < hc_most_founders(cohort) &&
              (!list->count || (uint64_t)list->at->distance * 100 >= strangers * FOUNDER_PERCENT);
    return HC_OK;
}

static hc_status offer_relatives(chooser *c, hc_error *error) {
    hc_entrant *e = c->entrant;
    const hc_neighbours *list = &e->neighbours;
    uint64_t first = 0;
    bool admitted;
    HC_TRY(find_first_donor(c, &first, error));
    if (!first) return HC_OK;
    HC_TRY(offer(c, first, error));
    if (list->at->distance < list->enough) {
        member m;
        HC_TRY(look_up(c, first, &m, error));
        return reach_of(c, first, &m, &e->reach, error);
    }
    HC_TRY(admit(c, first, c->most, &admitted, error));
    for (unsigned i = 0; i < list->count; i++) {
        HC_TRY(admit(c, list->at[i].id, (unsigned)hc_max(c->count, c->most * SHARE_PERCENT / 100), &admitted, error));
        if (admitted) HC_TRY(offer(c, list->at[i].id, error));
    }
    for (unsigned i = 0; !e->cohort->small && i < c->count; i++) HC_TRY(offer(c, c->closure[i], error));
    e->reach = c->count;
    return HC_OK;
}

static unsigned most_reach(const hc_cohort *cohort) {
    if (cohort->small) return cohort->tip.members < CROWD ? MOST_REACH_IF_SMALL : MOST_REACH_IF_CROWDED;
    return hc_cohort_is_large(cohort) ? MOST_REACH_IF_LARGE : MOST_REACH;
}

hc_status hc_choose_donors(hc_entrants wave, hc_entrant *e, hc_error *error) {
    hc_cohort *cohort = e->cohort;
    chooser c;
    c.wave = wave;
    c.entrant = e;
    c.likeness = hc_entrant_likeness(e);
    c.most = most_reach(cohort);
    c.count = 0;
    if (cohort->apart || !hc_entrant_has_lane(e)) return HC_OK;
    hc_pair ranked[2 * HC_MOST_FOUNDERS] = {{0}};
    size_t founders = cohort->small ? 0 : cohort->founders.count;
    bool founds = false;
    if (!cohort->small) HC_TRY(rank_founders(&c, ranked, &founds, error));
    if (!founds) HC_TRY(offer_relatives(&c, error));
    for (size_t i = 0; i < founders; i++) HC_TRY(offer(&c, ranked[i].value, error));
    e->reach++;
    e->draft.item.joins = founds;
    if (founds) HC_PUSH(&cohort->founders, e->draft.item.id);
    return cohort->founders.failed ? hc_fail_memory(error) : HC_OK;
}
