/* The references to choose from, with an index of all their signatures, which tells the few that a sample may be of. */
#ifndef COHORT_ROSTER_H
#define COHORT_ROSTER_H

#include "base/sort.h"
#include "cohort/signature.h"

typedef struct {
    uint64_t id;
    uint64_t bases;
} hc_listed_reference;

/* Set the store and zero the rest. */
typedef struct {
    hc_store *store;
    HC_ARRAY(hc_listed_reference) references; /* their ids rise */
    uint64_t chain;
    hc_image *index;
} hc_roster;

HC_MUST_CHECK hc_status hc_roster_add(hc_roster *roster, const hc_item *reference, hc_error *error);

/* Once all are added: maps the index, and makes it if it is missing or damaged. References may be let go of. */
HC_MUST_CHECK hc_status hc_roster_prepare(hc_roster *roster, hc_error *error);

/* Each key is the id of a reference, and they rise. */
typedef HC_ARRAY(hc_pair) hc_shortlist;

/* Replaces the list with those, at least one, that the signature cannot tell from the best. It is wrong if the index
 * is then marked as damaged. Safe to call from many threads. */
HC_MUST_CHECK hc_status hc_roster_shortlist(const hc_roster *roster, const hc_u64s *signature, hc_shortlist *list,
                                            hc_error *error);

void hc_roster_free(hc_roster *roster);

#endif
