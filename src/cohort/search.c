/* It starts from the founders and the latest members. Then it looks up what sets the sample apart from the nearest so
 * far, and tries those who have most of these marks, the rare ones above all, until none is nearer. */
#include "cohort/search.h"

#include "draft/parse.h"

#define LATEST_SKETCHES 8
#define MOST_LOOKED_UP 512
#define SEEN_BITS 10
/* From this distance on, what only the other has leads to its relatives and not to ours. */
#define STRANGER 200
/* The vote of a mark that one member has. A commoner mark gives less to each of its holders. */
#define FULL_VOTE 64

/* In a small cohort the search is most of a sample's cost. */
const hc_effort hc_quick_search = {.latest = 6, .rounds = 2, .tried = 4, .met = 24};
const hc_effort hc_wide_search = {.latest = 32, .rounds = 4, .tried = 12, .met = 96};

void hc_neighbours_offer(hc_neighbours *list, uint64_t id, unsigned distance) {
    if (distance >= hc_neighbours_limit(list)) return;
    unsigned at = list->count < list->wanted ? list->count++ : list->count - 1;
    for (; at && list->at[at - 1].distance > distance; at--) list->at[at] = list->at[at - 1];
    list->at[at] = (hc_neighbour){id, distance};
}

static unsigned pane_distance(const hc_draft_pane *ours, const hc_pane *theirs, unsigned limit) {
    unsigned bits = 0;
    for (unsigned list = 0; ours && list < HC_LISTS && bits < limit; list++)
        bits += hc_list_distance(&ours->wishes[list], list == HC_MASKS, theirs->lists[list], limit - bits);
    return bits;
}

hc_gist hc_gist_of(const hc_likeness *likeness) {
    hc_gist gist = {{0}};
    if (!likeness->cohort->small || !likeness->pane) return gist;
    for (const uint64_t *word = likeness->pane->wishes[HC_EDITS].words.at; *word != HC_NO_WORD; word++) {
        uint64_t bit = hc_scatter(*word ^ *word >> 32, HC_GIST_HASH_BITS);
        gist.bits[bit / 64] |= UINT64_C(1) << bit % 64;
    }
    return gist;
}

unsigned hc_least_distance(const hc_gist *ours, const hc_gist *theirs) {
    unsigned lacking = 0;
    for (size_t i = 0; i < HC_COUNT_OF(ours->bits); i++) lacking += hc_count_bits(ours->bits[i] & ~theirs->bits[i]);
    return lacking * HC_LACKING_BITS;
}

unsigned hc_distance_between(const hc_likeness *ours, const hc_likeness *theirs, unsigned limit) {
    if (!ours->cohort->small)
        return theirs->sketch.count ? (unsigned)hc_min(hc_sketch_distance(ours->sketch, theirs->sketch), limit) : limit;
    if (!theirs->pane) return ours->pane ? limit : 0;
    return pane_distance(
        ours->pane, &(hc_pane){.lists = {theirs->pane->wishes[HC_EDITS].words, theirs->pane->wishes[HC_MASKS].words}},
        limit);
}

hc_status hc_usable_lane(hc_family *family, uint64_t id, hc_lane **lane, hc_error *error) {
    hc_status status = hc_lane_of(family, id, lane, error);
    if (status != HC_OK || (*lane)->removed) *lane = NULL;
    return status == HC_ERR_DAMAGED ? HC_OK : status;
}

static hc_status first_pane(hc_family *family, uint64_t id, const hc_pane **pane, hc_error *error) {
    hc_lane *lane;
    HC_TRY(hc_usable_lane(family, id, &lane, error));
    hc_status status = lane ? hc_lane_pane(lane, 0, 0, pane, error) : HC_ERR_DAMAGED;
    if (status != HC_OK) *pane = NULL;
    return status == HC_ERR_DAMAGED ? HC_OK : status;
}

hc_status hc_distance_to(const hc_likeness *ours, uint64_t id, unsigned limit, unsigned *distance, hc_error *error) {
    const hc_pane *pane;
    if (!ours->cohort->small) {
        *distance =
            hc_distance_between(ours, &(hc_likeness){.sketch = hc_marks_sketch(&ours->cohort->marks, id)}, limit);
        return HC_OK;
    }
    HC_TRY(first_pane(ours->family, id, &pane, error));
    *distance = pane ? pane_distance(ours->pane, pane, limit) : limit;
    return HC_OK;
}

unsigned hc_naming_distance(const hc_cohort *cohort, uint64_t ids_between) {
    return cohort->small ? hc_bit_width(ids_between) : 0;
}

typedef struct {
    const hc_likeness *ours;
    hc_neighbours *list;
    uint32_t seen[1 << SEEN_BITS];
    hc_u32s marks;
    HC_ARRAY(hc_pair) votes;
} searcher;

static uint32_t *slot_for(searcher *s, uint64_t id) {
    size_t at = hc_scatter(id, SEEN_BITS);
    while (s->seen[at] && s->seen[at] != id) at = (at + 1) % HC_COUNT_OF(s->seen);
    return &s->seen[at];
}

static hc_status consider(searcher *s, uint64_t id, hc_error *error) {
    const hc_cohort *cohort = s->ours->cohort;
    uint32_t *slot = slot_for(s, id);
    unsigned naming = hc_naming_distance(cohort, cohort->tip.seen.id + HC_MOST_LATEST - id),
             limit = hc_neighbours_limit(s->list), distance;
    if (*slot || naming >= limit) return HC_OK;
    *slot = (uint32_t)id;
    HC_TRY(hc_distance_to(s->ours, id, limit - naming, &distance, error));
    hc_neighbours_offer(s->list, id, distance + naming);
    return HC_OK;
}

static hc_status list_marks(searcher *s, uint64_t nearest, hc_error *error) {
    const hc_likeness *ours = s->ours;
    const hc_pane *pane = NULL;
    s->marks.count = 0;
    if (!ours->cohort->small) {
        hc_sketch_differences(
            ours->sketch,
            nearest ? hc_marks_sketch(&ours->cohort->marks, nearest) : hc_sketch_of(&ours->cohort->sketch), &s->marks);
    } else if (ours->pane) {
        if (nearest) HC_TRY(first_pane(ours->family, nearest, &pane, error));
        hc_words theirs = (pane ? pane : &hc_empty_pane)->lists[HC_EDITS];
        hc_mark_differences(ours->pane->wishes[HC_EDITS].words, theirs, nearest && s->list->at->distance < STRANGER,
                            &s->marks);
    }
    return s->marks.failed ? hc_fail_memory(error) : HC_OK;
}

/* A vote is the complement of an id, so that the latest sorts first, and a weight. */
static void cast_votes(searcher *s, const uint32_t *marks, size_t count) {
    hc_holders holders[HC_MARKS_AT_ONCE];
    hc_marks_holders(&s->ours->cohort->marks, marks, count, holders);
    for (const hc_holders *h = holders; h < holders + count; h++)
        for (size_t j = 0; j < hc_min(h->count, HC_MOST_HOLDERS); j++)
            if (!*slot_for(s, h->ids[j]))
                HC_PUSH(&s->votes, (hc_pair){~(uint64_t)h->ids[j], FULL_VOTE / hc_bit_width(h->count)});
}

/* Leaves the votes as the members that have not been seen, the most promising first. */
static hc_status count_votes(searcher *s, hc_error *error) {
    size_t count = 0;
    s->votes.count = 0;
    size_t marks = hc_min(s->marks.count, MOST_LOOKED_UP);
    for (size_t i = 0; i < marks; i += HC_MARKS_AT_ONCE)
        cast_votes(s, s->marks.at + i, hc_min(marks - i, HC_MARKS_AT_ONCE));
    if (s->votes.failed || !HC_RESERVE(&s->votes, s->votes.count + 1)) return hc_fail_memory(error);
    hc_pair *votes = s->votes.at, *spare = votes + s->votes.count;
    hc_sort_pairs(votes, spare, s->votes.count);
    for (size_t i = 0; i < s->votes.count; count++) {
        hc_pair sum = {UINT32_MAX, ~votes[i].key};
        for (; i < s->votes.count && ~votes[i].key == sum.value; i++) sum.key -= votes[i].value;
        votes[count] = sum;
    }
    s->votes.count = count;
    hc_sort_pairs(votes, spare, count);
    return HC_OK;
}

static hc_status search(searcher *s, hc_error *error) {
    const hc_cohort *cohort = s->ours->cohort;
    const hc_effort *effort = s->list->effort;
    for (size_t i = 0; i < hc_min(cohort->latest.count, cohort->small ? effort->latest : LATEST_SKETCHES); i++)
        HC_TRY(consider(s, cohort->latest.at[cohort->latest.count - 1 - i], error));
    for (size_t i = 0; i < cohort->founders.count; i++) HC_TRY(consider(s, cohort->founders.at[i], error));
    for (uint64_t round = 0, before = UINT64_MAX; round < effort->rounds; round++) {
        uint64_t nearest = s->list->count ? s->list->at->id : 0;
        if (nearest == before) break;
        before = nearest;
        HC_TRY(list_marks(s, nearest, error));
        HC_TRY(count_votes(s, error));
        for (size_t i = 0; i < hc_min(s->votes.count, effort->tried); i++)
            HC_TRY(consider(s, s->votes.at[i].value, error));
    }
    return HC_OK;
}

hc_status hc_find_neighbours(const hc_likeness *ours, hc_neighbours *list, hc_error *error) {
    searcher s = {.ours = ours, .list = list};
    hc_status status = ours->cohort->tip.members ? search(&s, error) : HC_OK;
    HC_ARRAY_FREE(&s.marks);
    HC_ARRAY_FREE(&s.votes);
    return status;
}
