/* A stored lane, of which only what is asked for is decoded. Any number of threads may use one. All that these
 * functions give lasts as long as the family. An error names the sample that is to blame, if that is another. */
#ifndef LANE_LANE_H
#define LANE_LANE_H

#include "lane/head.h"

/* No encoder nests its leans this deep. */
#define HC_DEEPEST 640

typedef struct {
    hc_lane_model model;
    unsigned lessons; /* that it took to come to it */
} hc_taught_model;

typedef struct hc_lane {
    hc_lane_names names;
    bool removed;
    bool joins;
    hc_schooling schooling;
    const hc_taught_model *model;
    uint64_t size; /* of the file */
    uint64_t residues;
    hc_trail_entry *trails;
    size_t trail_count;
    hc_pane_entry *panes; /* by window and then layer */
    size_t pane_count;
    atomic_uint reach; /* for the encoder: the lanes that it takes to decode it, once they are counted */

    /* The rest is private. */
    _Atomic(struct hc_lane *) *links; /* its donors */
    uint64_t offset;                  /* in its object */
    const uint8_t *bytes;             /* all of it, if it is small or not stored */
} hc_lane;

/* The lane of a sample of format 2. One that is stored without a lane has an empty one. */
HC_MUST_CHECK hc_status hc_lane_of(hc_family *family, uint64_t id, hc_lane **lane, hc_error *error);
/* Likewise from the bytes of one that is not stored yet. */
HC_MUST_CHECK hc_status hc_lane_adopt(hc_family *family, const hc_item *item, const hc_u64s *leans, hc_bytes bytes,
                                      hc_lane **lane, hc_error *error);

HC_MUST_CHECK hc_status hc_lane_donor(hc_lane *lane, unsigned donor, hc_lane **found, hc_error *error);
HC_MUST_CHECK hc_status hc_lane_pane(hc_lane *lane, uint64_t window, uint32_t layer, const hc_pane **pane,
                                     hc_error *error);
/* A block that is not placed in the lane is HC_ERR_DAMAGED. */
HC_MUST_CHECK hc_status hc_lane_trail(hc_lane *lane, uint64_t block, const hc_trail **trail, hc_error *error);

/* The model that a sample's lane has, for which nothing else of it is decoded; with `id` 0, the built-in one. */
HC_MUST_CHECK hc_status hc_model_of(hc_family *family, uint64_t id, const hc_taught_model **model, hc_error *error);

/* What an item's lane starts with, for which nothing that it leans on is needed. */
HC_MUST_CHECK hc_status hc_read_schooling(hc_store *store, const hc_item *item, hc_schooling *schooling,
                                          hc_error *error);

#endif
