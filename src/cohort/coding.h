/* The last part of an entrant's way, from its traces and its donors to its coded part and lane. */
#ifndef COHORT_CODING_H
#define COHORT_CODING_H

#include "cohort/donors.h"

/* Sets each one's status. One that is coded has its lane in the family. */
void hc_code_entrants(hc_entrants wave, const hc_encoding *encoding);

#endif
