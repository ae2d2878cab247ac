/* Whom a sample may lean on. This is where the budget is kept: decoding any member takes the lanes of the founders, and
 * of a bounded number of others. */
#ifndef COHORT_DONORS_H
#define COHORT_DONORS_H

#include "cohort/entrant.h"

/* The samples of a wave that will be stored, whose ids follow each other. */
typedef struct {
    hc_entrant **at;
    size_t count;
} hc_entrants;

/* NULL unless the id is one of theirs. */
HC_INLINE hc_entrant *hc_entrant_by_id(hc_entrants wave, uint64_t id) {
    uint64_t index = id - wave.at[0]->draft.item.id;
    return index < wave.count ? wave.at[index] : NULL;
}

/* Offers an entrant's neighbours those that come before it in the wave. Safe to call from many threads. */
void hc_meet_entrants(hc_entrants wave, size_t index);

/* Sets its leans to all that may be its donors, and makes it a founder or not. Those before it have had their turn. */
HC_MUST_CHECK hc_status hc_choose_donors(hc_entrants wave, hc_entrant *entrant, hc_error *error);

#endif
