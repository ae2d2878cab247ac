/* A sample on its way into a lane: its body is coded, and its blocks wait as traces. The files of this folder are the
 * steps from there, in the order of the functions below. They choose nothing that depends on the rest of the cohort. */
#ifndef DRAFT_DRAFT_H
#define DRAFT_DRAFT_H

#include "lane/lane.h"

typedef struct {
    bool in_lane;
    hc_trace trace;
    hc_buffer coded;
    uint64_t residues;
    uint64_t checksum; /* of its streams */
    hc_guides guides;
} hc_draft_block;

/* Positions of a window from `start` up to but not including `end`. */
typedef struct {
    uint32_t start;
    uint32_t end;
} hc_range;

/* What a list of a pane must have within some ranges, outside of which it may have anything. */
typedef struct {
    hc_words words;
    const hc_range *ranges;
    size_t range_count;
} hc_wish;

typedef struct {
    uint64_t window;
    uint32_t layer;
    hc_wish wishes[HC_LISTS];
    hc_ops ops; /* of both lists; none if it is as its home */
    unsigned check;
} hc_draft_pane;

typedef struct {
    hc_store *store;     /* its table is only read */
    hc_workers *workers; /* for its chores; may be NULL */
    hc_family *family;
    size_t asked;   /* so many of its donors, the first, offer their lists */
    bool may_renew; /* no other draft that is not stored has anything in the family */
    hc_item item;
    HC_ARRAY(hc_draft_block) blocks;
    hc_bases part;

    HC_ARRAY(hc_draft_pane) panes; /* by window and then layer */
    hc_u64s words;                 /* the wishes' */
    HC_ARRAY(hc_range) ranges;

    hc_u64s leans; /* at first all that may be donors, the nearest first */
    hc_schooling schooling;
    const hc_lane_model *taught; /* the model before the lesson */
    hc_lane_model *lesson;       /* and after it, or NULL */
    hc_buffer coded_part;
    hc_buffer coded_lane;
} hc_draft;

/* Makes copies of the literals, from the end of the draft's part. Its id must be set. */
HC_MUST_CHECK hc_status hc_draft_make_part(hc_draft *draft, hc_error *error);

/* Gives each copy a layer, such that those of one layer agree wherever they overlap, and lists the panes. */
HC_MUST_CHECK hc_status hc_draft_layer(hc_draft *draft, hc_error *error);

/* Works out the steps of the panes and the guides of the trails, and keeps of the leans the donors that those use. */
HC_MUST_CHECK hc_status hc_draft_choose_steps(hc_draft *draft, hc_error *error);
HC_MUST_CHECK hc_status hc_draft_choose_guides(hc_draft *draft, hc_error *error);
HC_MUST_CHECK hc_status hc_draft_keep_donors(hc_draft *draft, hc_error *error);

/* Adds to the leans the teacher, unless that is 0, and the owners that have to be named. */
HC_MUST_CHECK hc_status hc_draft_name_leans(hc_draft *draft, uint64_t teacher, hc_error *error);

size_t hc_draft_steps(const hc_draft *draft);
/* Lets the model learn from the draft. */
HC_MUST_CHECK hc_status hc_draft_train(const hc_draft *draft, hc_lane_model *model, hc_error *error);

/* Codes the lane, and sets the item's sizes. The part is coded already. */
HC_MUST_CHECK hc_status hc_draft_code(hc_draft *draft, hc_error *error);

/* Decodes each block from the coded lane, and compares it with what it was. */
HC_MUST_CHECK hc_status hc_draft_verify(hc_draft *draft, hc_error *error);

/* Goes over to a new family if this one is full and it may. No lane or model of the old one can be used then. */
HC_MUST_CHECK hc_status hc_draft_renew(hc_draft *draft, hc_error *error);

/* Of the lane's streams. */
hc_lane_names hc_draft_names(const hc_draft *draft);

/* Runs step(user, i) for each i from `first` up to `end` on the draft's threads, and fails as the first that fails. */
HC_MUST_CHECK hc_status hc_draft_for(const hc_draft *draft, size_t first, size_t end,
                                     hc_status (*step)(void *user, size_t index, hc_error *error), void *user,
                                     hc_error *error);

/* Frees its traces, panes and coded blocks. It can then be stored, but not coded or trained on. */
void hc_draft_shed(hc_draft *draft);

/* The hold on the family stays with the caller. */
void hc_draft_free(hc_draft *draft);

#endif
