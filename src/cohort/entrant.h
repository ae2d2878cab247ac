/* A sample of a wave, and the first part of its way: its blocks are aligned to the cohort as it stood before the wave.
 */
#ifndef COHORT_ENTRANT_H
#define COHORT_ENTRANT_H

#include "align/align.h"
#include "cohort/search.h"
#include "item/encoder.h"

typedef struct {
    hc_partner partner;
    hc_cohort *cohort;
    hc_draft draft; /* the caller sets its item's name and level */
    uint64_t bases;
    uint64_t matched_bases;
    hc_status status;
    bool skipped; /* the caller's choice, once it has been read */

    /* For a sample that is coded again, and whose part and lesson others still lean on. The caller may set them. */
    hc_bases kept_part;
    hc_lane_model *kept_lesson;

    /* The rest is the wave's. */
    hc_pool_view pool;
    hc_pattern pattern;
    hc_aligner aligner;
    hc_u64s hashes;
    hc_u32s sketch;
    hc_gist gist;
    hc_neighbours neighbours;
    hc_buffer body;
    unsigned reach; /* at most so many lanes besides the founders' will be needed to decode it */
    bool lavish;
    bool layered;
    bool teaches;
    uint64_t awaits; /* a bit for each of the entrants before it, from the nearest on */
    pthread_t reader;
    atomic_bool begun;
    atomic_bool done;
    hc_error error;
} hc_entrant;

/* NULL if memory runs out. */
hc_entrant *hc_entrant_create(hc_cohort *cohort);
/* NULL is allowed. */
void hc_entrant_free(hc_entrant *entrant);

/* Makes it ready to be the partner of an encoding on `store`, afresh. Its cohort is prepared, and the draft has its
 * family. Only with `may_mend` is a damaged cache mended on the way. */
void hc_entrant_begin(hc_entrant *entrant, hc_store *store, bool may_mend);

/* After the encoding. */
HC_MUST_CHECK hc_status hc_entrant_find_neighbours(hc_entrant *entrant, hc_error *error);

hc_likeness hc_entrant_likeness(const hc_entrant *entrant);

/* Warns if it shares almost nothing with its reference. */
void hc_entrant_judge(const hc_entrant *entrant, const hc_store *store);

/* Whether any block is placed in the lane. */
bool hc_entrant_has_lane(const hc_entrant *entrant);

/* Aligns its literals to the parts of the wave so far, makes its own of what is left, and adds that to them. */
HC_MUST_CHECK hc_status hc_entrant_share(hc_entrant *entrant, bool is_last, hc_error *error);

#endif
