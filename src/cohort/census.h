/* Which references have gained members lately. It spares each of many cohorts a look at all the others' items. */
#ifndef COHORT_CENSUS_H
#define COHORT_CENSUS_H

#include "cohort/cohort.h"

/* Gives an id past which the reference has no member that is newer than `after`, and the store's last sound item, whose
 * id may be 0 if that is no newer. A handle reads each item once for all of these calls. */
HC_MUST_CHECK hc_status hc_census_ask(hc_store *store, uint64_t reference, uint64_t after, uint64_t *last_member,
                                      hc_landmark *last_item, hc_error *error);

#endif
