/* A few residues of a lane, for which only the panes since the last sync are read. */
#ifndef LANE_STRETCH_H
#define LANE_STRETCH_H

#include "lane/restore.h"

typedef struct {
    uint64_t block;
    uint64_t residues; /* of the block */
    uint64_t at;       /* among those */
    uint64_t until;
} hc_stretch;

/* Replaces the symbols and holes of `sequence` with residues from `at` or a little before, which is then *first, to
 * about `until`, or else to the next sync. `trace` is scratch. */
HC_MUST_CHECK hc_status hc_lane_stretch(hc_lane *lane, hc_stretch wanted, hc_trace *trace, uint64_t *first,
                                        hc_sequence *sequence, hc_error *error);

#endif
