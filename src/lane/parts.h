/* What the reader's files share: open.c reads a lane's head, and streams.c the rest. `depth` counts the lanes and
 * layers that are waiting for the result. */
#ifndef LANE_PARTS_H
#define LANE_PARTS_H

#include "lane/lane.h"

HC_MUST_CHECK hc_status hc_open_lane(hc_family *family, uint64_t id, unsigned depth, hc_lane **lane, hc_error *error);

/* Decodes all that a joined lane has after its head, with its panes in their sorted order. */
HC_MUST_CHECK hc_status hc_decode_joined(hc_lane *lane, hc_coder *coder, hc_lane_model *model, unsigned depth,
                                         hc_error *error);

#endif
