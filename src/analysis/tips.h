/* What the stored alignment gets wrong, or does not bother with, because it takes a file's records for one string and
 * sees nothing but bases: the tips of records, records of a few bases, and ambiguous letters. */
#ifndef ANALYSIS_TIPS_H
#define ANALYSIS_TIPS_H

#include "analysis/letters.h"
#include "analysis/runs.h"

/* So few residues that lie between runs, or beyond the last, are taken for differing bases without a look. */
#define HC_SLACK_RESIDUES 30

/* `runs` are in the sample's order, and lie within one record of the reference. They stay so. This drops those that
 * spill over from another record, and lengthens the rest over small gaps and to the tips of their records. */
HC_MUST_CHECK hc_status hc_mend_runs(hc_letter_pair *letters, hc_runs *runs);

/* Adds a run for each very short record that has none and that belongs between `start` and `end`, even in part. */
HC_MUST_CHECK hc_status hc_place_short_records(hc_letter_pair *letters, uint64_t start, uint64_t end, hc_runs *runs);

#endif
