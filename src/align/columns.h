/* A row of an alignment has gaps where other rows have bases that the reference lacks. Those gaps stand for nothing, so
 * the row is aligned without them, and they are then woven into its trace. */
#ifndef ALIGN_COLUMNS_H
#define ALIGN_COLUMNS_H

#include "align/aligner.h"

/* Zeroed, it is empty. */
typedef struct {
    hc_holes gaps;        /* each at its first residue, and within one record; none unless the sequence is such a row */
    hc_sequence sequence; /* what is left; its symbols are the row's own */
    hc_u64s cuts;
} hc_columns;

/* Gaps that stand for bases of the reference, as in a consensus, are left where they are. */
HC_MUST_CHECK hc_status hc_columns_find(hc_columns *columns, const hc_aligner *aligner, const hc_sequence *row,
                                        const hc_u64s *cuts, hc_error *error);

/* Appends to `trace` the legs and changes of `bare`, which is that of what was left, with the gaps in their places.
 * `cuts` are the row's. */
void hc_columns_weave(const hc_columns *columns, const hc_u64s *cuts, const hc_trace *bare, hc_trace *trace);

void hc_columns_free(hc_columns *columns);

#endif
