/* What the encoder knows of a reference's samples, which are its members. No reader needs it. All of it is cache, and
 * what is missing or damaged is made again from the members, in order, and comes out the same. */
#ifndef COHORT_COHORT_H
#define COHORT_COHORT_H

#include "align/pattern.h"
#include "cohort/marks.h"
#include "cohort/pool.h"
#include "item/reference.h"
#include "lane/lane.h"

/* Founders lean only on each other, and any later member may lean on all of them. */
#define HC_MOST_FOUNDERS 64
#define HC_MOST_LATEST 128

/* An item, known well enough to tell whether a store is still the one that had it. */
typedef struct {
    uint64_t id;
    uint64_t digest;
} hc_landmark;

typedef struct {
    hc_landmark seen; /* the last item that was looked at */
    hc_landmark last_member;
    hc_landmark last_owner;
    uint64_t members;
    uint64_t teacher; /* the latest member that teaches, or 0 */
    uint64_t chain;   /* a digest of the members */
} hc_cohort_tip;

typedef struct hc_cohort {
    struct hc_cohort *next;
    hc_store *store;
    hc_reference *reference;
    bool small; /* the reference is; then members are compared by their panes, and have no sketches */
    bool apart; /* it has no members, and takes none */

    hc_cohort_tip tip;
    hc_pool pool;
    hc_marks marks;
    hc_u64s founders;
    hc_u64s latest; /* members, in order */
    hc_u32s sketch; /* of the reference */
    hc_pool fresh;  /* the parts of a wave that is not stored yet */

    hc_path path;
    const char *folder; /* NULL keeps it in memory */
    bool started;
    bool broken; /* a file is missing, or it is half changed */
    bool stays;  /* in memory, since the cache would not take it */
    uint64_t unsaved;
} hc_cohort;

/* It lasts until the store is closed, reopened or trimmed. One that is `apart` is the reference alone. */
HC_MUST_CHECK hc_status hc_cohort_of(hc_store *store, uint64_t reference, bool apart, hc_cohort **cohort,
                                     hc_error *error);

/* Mends it, brings it up to date with the catalogue, and makes its indexes. No job may be using it. */
HC_MUST_CHECK hc_status hc_cohort_prepare(hc_cohort *cohort, hc_error *error);

/* Large genomes are mostly outbred: they have no near relatives, and gain from many founders. */
HC_INLINE bool hc_cohort_is_large(const hc_cohort *cohort) {
    return cohort->reference->item.pooled > HC_LONGEST_PATTERN;
}

HC_INLINE size_t hc_most_founders(const hc_cohort *cohort) {
    return hc_cohort_is_large(cohort) ? HC_MOST_FOUNDERS : 16;
}

/* Whether a check has failed since. */
bool hc_cohort_damaged(const hc_cohort *cohort);

/* Takes in the store's next member, whose lane and part the family can give. */
HC_MUST_CHECK hc_status hc_cohort_admit(hc_cohort *cohort, hc_family *family, const hc_item *item, hc_sketch sketch,
                                        hc_error *error);

/* While a writer works. What a killed one has not put in the cache, the next learns again. */
#define HC_SAVED_EVERY 16384

/* Brings the cache of the store's cohorts up to date, where at least so many members are not in it. They must all be
 * committed. */
void hc_cohorts_save(hc_store *store, uint64_t least);

/* Keeps the `wanted` cohorts that were last asked for, and a few more. The others are saved and let go of, and so are
 * their references. It may commit, so no object may be under way. */
HC_MUST_CHECK hc_status hc_cohorts_trim(hc_store *store, size_t wanted, hc_error *error);

/* Appends the marks of the words that the first list has and the second lacks, or either. */
void hc_mark_differences(hc_words a, hc_words b, bool both_ways, hc_u32s *marks);

#endif
