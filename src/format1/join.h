/* How a sample of format 1 joins the panel of those before it. */
#ifndef FORMAT1_JOIN_H
#define FORMAT1_JOIN_H

#include "diff/panel.h"

/* What a sample brings to the panel. */
typedef struct {
    hc_edits edits; /* in any order, and perhaps some twice */
    hc_buffer inserts;
    HC_ARRAY(hc_junction) junctions; /* likewise, without carriers */
    uint64_t novelty;                /* how many of them the panel lacked */
    hc_model model;
} hc_panel_lane;

/* A sample's edits past this many are left out of its lane. */
#define HC_LANE_EDIT_BITS 24

/* Makes the panel of the next time. `panel` must view all the lanes of its image. The lane may be reordered. */
HC_MUST_CHECK hc_status hc_panel_join(const hc_panel_view *panel, hc_panel_lane *lane, const hc_image_place *place,
                                      hc_image **joined, hc_error *error);

#endif
