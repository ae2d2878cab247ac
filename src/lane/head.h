/* A lane is the size of its head as a varint, the head, and then its trails and its panes, each a range-coded stream.
 * The head has the lesson, and says where the others are. A joined lane has no size and no checks, and is one stream:
 * the head, the trail of its one block, and the panes by their addresses. */
#ifndef LANE_HEAD_H
#define LANE_HEAD_H

#include "lane/pane.h"
#include "lane/trail.h"

/* A teacher is the first lean after the donors. One that `teaches` offers itself to later samples. */
typedef struct {
    bool taught;
    bool has_lesson;
    bool teaches;
} hc_schooling;

/* What comes first, before the lesson. */
void hc_code_schooling(hc_coder *coder, hc_schooling *schooling);

typedef struct {
    uint64_t offset; /* in the lane; not stored */
    uint64_t size;
    bool present; /* the block is placed in the lane */
    _Atomic(const hc_trail *) trail;
} hc_trail_entry;

/* A pane that is not listed is its home, and without a donor that is empty. */
typedef struct {
    uint64_t window; /* its first address */
    uint32_t layer;
    uint64_t offset;
    uint64_t size;
    _Atomic(const hc_pane *) pane;
} hc_pane_entry;

typedef struct {
    HC_ARRAY(hc_trail_entry) trails; /* one a block */
    HC_ARRAY(hc_pane_entry) panes;   /* by window and then layer, in the order of hc_source_rank() */
} hc_directory;

/* What a lane's streams may name. */
typedef struct {
    hc_family *family;
    uint64_t id;
    const uint64_t *leans;
    size_t lean_count;
    unsigned donors;
    bool alone; /* its body is one block */
    bool joined;
} hc_lane_names;

/* 0 for the reference, then the leans in their order, and last the lane's own part. */
size_t hc_source_rank(const hc_lane_names *names, uint64_t address);

/* Encodes the directory, or decodes it with at most `most` entries of each kind. */
HC_MUST_CHECK hc_status hc_code_directory(hc_coder *coder, hc_head_model *model, const hc_lane_names *names,
                                          hc_directory *directory, size_t most, hc_error *error);

typedef struct {
    unsigned count;
    bool same; /* the trail has the very legs of its one guide */
    struct {
        unsigned donor;
        uint64_t block;
    } at[HC_MOST_GUIDES];
} hc_guides;

/* What a trail starts with. */
void hc_code_guides(hc_coder *coder, hc_trail_model *model, unsigned donors, uint64_t block, hc_guides *guides);

#endif
