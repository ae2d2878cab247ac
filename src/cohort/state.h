/* A cohort in the cache. */
#ifndef COHORT_STATE_H
#define COHORT_STATE_H

#include "cohort/cohort.h"

hc_landmark hc_landmark_of(const hc_item *item);

/* Fills an empty cohort from the cache, if that has it and it fits the catalogue. */
void hc_state_load(hc_cohort *cohort);
/* Says whether all of it is there now. */
bool hc_state_save(const hc_cohort *cohort);
void hc_state_erase(const hc_cohort *cohort);

#endif
