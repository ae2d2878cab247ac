/* Finding a new sample's nearest relatives among the members. Safe to call from many threads. */
#ifndef COHORT_SEARCH_H
#define COHORT_SEARCH_H

#include "cohort/cohort.h"
#include "draft/draft.h"

#define HC_MOST_NEIGHBOURS 24
/* More than a short line can make up for; see find_first_donor(). */
#define HC_RIVAL_MARGIN 17
#define HC_FAR_AWAY (UINT_MAX / 2)

typedef struct {
    uint64_t id;
    unsigned distance;
} hc_neighbour;

/* How many members a sample is compared with. */
typedef struct {
    unsigned latest; /* in a small cohort */
    unsigned rounds;
    unsigned tried; /* in each */
    unsigned met;   /* of those before it in its wave */
} hc_effort;

extern const hc_effort hc_quick_search, hc_wide_search;

/* The nearest first. It is empty with a count of 0. */
typedef struct {
    const hc_effort *effort;
    unsigned wanted;
    unsigned enough; /* one that is nearer than this leaves room only for its close rivals */
    unsigned count;
    hc_neighbour at[HC_MOST_NEIGHBOURS];
} hc_neighbours;

/* Only a distance below this gets in. */
HC_INLINE unsigned hc_neighbours_limit(const hc_neighbours *list) {
    unsigned limit = list->count < list->wanted ? HC_FAR_AWAY : list->at[list->count - 1].distance;
    if (!list->count || list->at->distance >= list->enough) return limit;
    return (unsigned)hc_min(limit, list->at->distance * 5 / 4 + HC_RIVAL_MARGIN);
}

void hc_neighbours_offer(hc_neighbours *list, uint64_t id, unsigned distance);

/* What a sample is compared by: in a small cohort its first pane, which may be NULL, and otherwise its sketch. */
typedef struct {
    const hc_cohort *cohort;
    hc_family *family;
    const hc_draft_pane *pane;
    hc_sketch sketch;
} hc_likeness;

#define HC_GIST_HASH_BITS 9

/* In a small cohort, a bit for each edit of a sample's first pane, by its hash. */
typedef struct {
    uint64_t bits[(1 << HC_GIST_HASH_BITS) / 64];
} hc_gist;

hc_gist hc_gist_of(const hc_likeness *likeness);

/* No more than hc_distance_between() would give, and far quicker to find. */
unsigned hc_least_distance(const hc_gist *ours, const hc_gist *theirs);

/* These give `limit` if the distance is no less. In a small cohort it is roughly in bits. */
unsigned hc_distance_between(const hc_likeness *ours, const hc_likeness *theirs, unsigned limit);
/* A member that is damaged or removed is far away. */
HC_MUST_CHECK hc_status hc_distance_to(const hc_likeness *ours, uint64_t id, unsigned limit, unsigned *distance,
                                       hc_error *error);

/* What it takes to name a sample as a donor from so many ids later. */
unsigned hc_naming_distance(const hc_cohort *cohort, uint64_t ids_between);

/* Offers the list the members that are likely to be nearest. */
HC_MUST_CHECK hc_status hc_find_neighbours(const hc_likeness *ours, hc_neighbours *list, hc_error *error);

/* Sets *lane to NULL if the member is damaged or removed. */
HC_MUST_CHECK hc_status hc_usable_lane(hc_family *family, uint64_t id, hc_lane **lane, hc_error *error);

#endif
