/* From a lane to residues. */
#ifndef LANE_RESTORE_H
#define LANE_RESTORE_H

#include "item/block.h"
#include "lane/lane.h"

/* Replaces `trace` with a block's legs and the changes that apply to them. A change applies if it lies within the leg,
 * and does not start inside one that applied before it. */
HC_MUST_CHECK hc_status hc_lane_trace(hc_lane *lane, uint64_t block, hc_trace *trace, hc_error *error);

/* As hc_lane_access has it. */
HC_MUST_CHECK hc_status hc_lane_restore(hc_lane *lane, hc_block *block, hc_outline outline, hc_error *error);

/* The two steps of that. The first gives the trace's legs from `first` on their changes, which make at most `most`
 * residues. The second replaces the symbols and holes of `sequence` with the trace's, which must be so many residues.
 */
HC_MUST_CHECK hc_status hc_lane_gather(hc_lane *lane, uint64_t most, size_t first, hc_trace *trace, hc_error *error);
HC_MUST_CHECK hc_status hc_patch_trace(hc_family *family, const hc_trace *trace, uint64_t residues,
                                       hc_sequence *sequence, hc_error *error);

/* Replaces `toggles` with those of the reference, as they fall among the symbols of the trace. */
HC_MUST_CHECK hc_status hc_foresee_toggles(hc_family *family, const hc_trace *trace, hc_u64s *toggles, hc_error *error);

#endif
