/* CTRL without the lengths of the records, for a block of FASTA whose lane has those.
 *
 * Its tokens fall into groups, and each header but one at the very start begins a new group. A cut is the number of
 * residues before such a header. Folded, the last lines of each group have the count 0, and equal groups in a row are
 * written once: how many they are, or 0 for all that are left, and then their tokens as sized bytes. */
#ifndef FASTX_FOLD_H
#define FASTX_FOLD_H

#include "base/buffer.h"

/* Each replaces the content of its result. */
HC_MUST_CHECK hc_status hc_list_cuts(hc_bytes ctrl, hc_u64s *cuts, hc_error *error);
HC_MUST_CHECK hc_status hc_fold_layout(hc_bytes ctrl, hc_buffer *folded, hc_error *error);
HC_MUST_CHECK hc_status hc_unfold_layout(hc_bytes folded, const hc_u64s *cuts, uint64_t residues, hc_buffer *ctrl,
                                         hc_error *error);

/* Whether all its groups are alike and start with a header, so that there are as many as records. */
bool hc_folded_is_uniform(hc_bytes folded);

#endif
