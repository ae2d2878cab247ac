/* A reference and what its samples have added: the pool and the panel. All of it is cache. What is missing or damaged
 * is made again by decoding the samples that shaped it, in order. */
#ifndef OPS_COHORT_H
#define OPS_COHORT_H

#include "diff/share.h"
#include "ops/block.h"
#include "ops/store.h"

/* Each attempt mends the damage met so far, and may then meet more. */
#define HC_HEAL_ATTEMPTS 8

typedef struct {
    uint64_t chain;
    hc_image *image; /* NULL while it is only on disk */
} hc_generation;

struct hc_cohort {
    hc_cohort *next;
    hc_store *store;
    hc_item reference;
    hc_store *home;   /* where the reference's object and its cache are, */
    hc_item original; /* and its item there */
    hc_path path;
    const char *folder; /* NULL keeps the pool and the panel in memory */
    bool forked;        /* it follows the catalogue no more */
    bool loaded;
    bool unsaved;
    bool broken; /* a file of the pool or the panel is missing, or they are half changed */

    hc_epoch tip;
    uint64_t last_member;          /* the id of the item that made the tip */
    uint64_t seen;                 /* and of the last that was looked at */
    HC_ARRAY(hc_segment) segments; /* the reference first */
    hc_u64s chains;                /* one a segment */
    HC_ARRAY(hc_generation) panels;

    uint64_t verified; /* the objects of its members up to this id have been read and are sound */
};

/* The store's cohort of a reference, which lasts until the store is closed or reopened. */
HC_MUST_CHECK hc_status hc_cohort_of(hc_store *store, uint64_t reference, hc_cohort **cohort, hc_error *error);
void hc_cohorts_save(hc_store *store);
void hc_cohorts_close(hc_store *store);

/* A cohort in memory that is the store's as far as the item `last`, and then takes only the samples it is given. */
HC_MUST_CHECK hc_status hc_cohort_fork(hc_store *store, uint64_t reference, uint64_t last, hc_cohort **cohort,
                                       hc_error *error);
/* NULL is allowed. */
void hc_cohort_free(hc_cohort *cohort);

/* Whether a check has failed. The next of the two calls below mends it, so no job may be using the cohort then. */
bool hc_cohort_damaged(const hc_cohort *cohort);

/* The basis of an earlier sample, for decoding. Any basis lasts until the next call on the cohort. */
HC_MUST_CHECK hc_status hc_cohort_recall(hc_cohort *cohort, hc_epoch epoch, hc_basis *basis, hc_error *error);
/* The basis for a new sample, with its indexes. `basis` may be NULL, to learn the epoch alone. */
HC_MUST_CHECK hc_status hc_cohort_latest(hc_cohort *cohort, hc_epoch *epoch, hc_basis *basis, hc_error *error);
/* The reference alone, with its index. */
HC_MUST_CHECK hc_status hc_cohort_index(hc_cohort *cohort, const hc_segment **segment, hc_error *error);
/* As hc_cohort_recall(), but it takes the cohort as it is. */
HC_MUST_CHECK hc_status hc_cohort_view(hc_cohort *cohort, hc_epoch epoch, hc_basis *basis, hc_error *error);

/* Adds what a block of a sample brings. */
HC_MUST_CHECK hc_status hc_share_block(hc_share *share, hc_cpu cpu, const hc_block *block, hc_error *error);

/* Takes in a sample that was coded against the tip, and sets its `joins`, `pooled` and `chain`. `digest` is the
 * checksum of its object. */
HC_MUST_CHECK hc_status hc_cohort_admit(hc_cohort *cohort, hc_item *item, uint64_t digest, hc_share *share,
                                        hc_error *error);

/* Decodes a sample that was coded against the tip, with the hc_decode_flags given, and takes it in as its item says. */
HC_MUST_CHECK hc_status hc_cohort_replay(hc_cohort *cohort, const hc_item *item, unsigned flags, hc_error *error);

#endif
