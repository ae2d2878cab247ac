/* All that the coders of a lane learn. Each of its streams starts from the lane's model, so that it decodes alone. That
 * is the model of the lane's teacher, or the built-in one, changed by the lane's own lesson if it has one. */
#ifndef LANE_MODEL_H
#define LANE_MODEL_H

#include "diff/model.h"

typedef struct {
    hc_number blocks;
    hc_node has_trail[2];
    hc_number trail_size;
    hc_node more[4];
    hc_node same_source[4];
    hc_node same_window[4];
    hc_number source;
    hc_number window[2];
    hc_number layer;
    hc_number size[3];
} hc_head_model;

#define HC_TRAIL_STATES 8

typedef struct {
    hc_number guides;
    hc_node usual_guide[2];
    hc_number donor;
    hc_offset block;
    hc_node same;

    hc_node kind[HC_TRAIL_STATES][4];
    hc_number run_length;
    hc_node fill_is_n;
    hc_node letter[128];
    hc_number fill_length;

    hc_node entry[HC_TRAIL_STATES][4];
    hc_node recent[2][HC_RECENT_EXITS];
    hc_offset jump[3];
    hc_node turns[2];
    hc_offset entry_shift[2];
    hc_node in_reference[2];
    hc_number part_offset;

    hc_node follows[2][16];
    hc_node known[4][2];
    hc_node same_guide[3];
    hc_node guide[16];
    hc_number rank[3];
    hc_node exact[2][2];
    hc_node goes_on[2][2];
    hc_offset exit_shift[2];
    hc_node to_the_end[2];
    hc_number short_of_end;
    hc_number span[3];

    hc_node same_layer[3][3];
    hc_node next_layer[2][2];
    hc_number layer;
    hc_offset sync[6];
} hc_trail_model;

#define HC_OP_KINDS 6
#define HC_OP_DENSITIES 8

typedef struct {
    hc_node ends[2][2][16];
    hc_node any_kind[4];
    hc_node kind[HC_OP_KINDS][HC_OP_KINDS][3][4];
    hc_node any_order[4][16];
    hc_node order[4][HC_OP_DENSITIES][3][16];
    hc_digits digits[4];
    hc_node drops_substitution[HC_OP_DENSITIES][2];
    hc_node home[2];
    hc_node previous[2][2];
    hc_node nothing[2];
    hc_node own[2];
    hc_number below;
    hc_number donor;
    hc_number layer[2];
} hc_list_model;

typedef struct {
    hc_number gap[3];
    hc_node is_n[2];
    hc_node letter[128];
    hc_node covers[2];
    hc_node to_the_end;
    hc_number length[3];
    hc_offset start[2];
    hc_offset end[3];
} hc_masks_model;

typedef struct {
    hc_node as_home[2][2]; /* the first step of each list is its end */
    hc_list_model edit_steps;
    hc_edits_model edits;
    hc_list_model mask_steps; /* from here on it is seldom needed */
    hc_masks_model masks;
} hc_pane_model;

#define HC_USUAL_PANE_MODEL offsetof(hc_pane_model, mask_steps)

typedef struct {
    hc_head_model head;
    hc_trail_model trail;
    hc_pane_model pane;
} hc_lane_model;

/* A joined lane's copy of its model. */
typedef struct {
    hc_overlay overlay;
    bool filled[sizeof(hc_lane_model) / HC_OVERLAY_LINE + 1];
    hc_lane_model model;
} hc_lane_overlay;

/* From now on the coder takes nodes of `own` alone, which start as those of `base`. */
void hc_lay_over(hc_coder *coder, hc_lane_overlay *own, const hc_lane_model *base);

void hc_lane_model_reset(hc_lane_model *model);

/* Makes a model ready to be trained: it keeps its chances, and forgets how sure it was of them. */
void hc_lane_model_forget(hc_lane_model *model);

/* Changes `model` wherever `trained` differs enough to pay for saying so, if what that has seen will come `weight`
 * times. Returns the bits that this is reckoned to save. */
int64_t hc_plan_lesson(hc_lane_model *model, const hc_lane_model *trained, unsigned weight);

/* Turns `model` into `wanted`, which was planned from it or from one before it. When decoding, that is NULL. */
void hc_code_lesson(hc_coder *coder, hc_lane_model *model, const hc_lane_model *wanted);

/* A number that may be negative, and is most likely small. */
HC_INLINE int64_t hc_code_signed(hc_coder *coder, hc_offset *model, int64_t value) {
    const uint64_t middle = UINT64_C(1) << 40;
    return (int64_t)(hc_code_offset(coder, model, middle, 0, 2 * middle, middle + (uint64_t)value) - middle);
}

#endif
