/* A pane is what one layer of a lane has in one window: a sorted list of edits, and one of masks.
 *
 * A list is told as steps along other lists. It starts by following that of its home, which is the same pane of the
 * lane's first donor, and each step says where it departs from the list that it is following. So the work follows the
 * differences. Where the sample has no leg, or an earlier change hides it, a list keeps what it is following: that
 * costs nothing, and hands it on to the sample's own heirs. */
#ifndef LANE_PANE_H
#define LANE_PANE_H

#include "diff/edits.h"
#include "lane/family.h"
#include "lane/model.h"

enum { HC_EDITS, HC_MASKS, HC_LISTS };

/* HC_NO_WORD follows the last. */
typedef struct {
    const uint64_t *at;
    size_t count;
} hc_words;

typedef struct {
    hc_words lists[HC_LISTS];
    unsigned depth; /* the longest chain of listed panes that it takes to read it */
} hc_pane;

extern const hc_pane hc_empty_pane;

/* The order of a lane's panes, by window and then layer, with a result as for qsort(). */
HC_INLINE int hc_pane_order(uint64_t a_window, uint32_t a_layer, uint64_t b_window, uint32_t b_layer) {
    if (a_window != b_window) return a_window < b_window ? -1 : 1;
    return (a_layer > b_layer) - (a_layer < b_layer);
}

/* Which pane a list can be taken from: the home, none, one of the lane's own layers below, or one of a donor's first.
 */
typedef uint32_t hc_lead;

#define HC_LEAD_HOME 0
#define HC_LEAD_NOTHING 1
/* Of the lane's own layers, only so many below can be named. */
#define HC_FARTHEST_BELOW (1U << 30)
#define HC_LENT_LAYERS 4

HC_INLINE hc_lead hc_lead_below(unsigned distance) { return 1 + distance; }
HC_INLINE hc_lead hc_lead_of_donor(unsigned donor, unsigned layer) { return 1U << 31 | donor << 8 | layer; }
HC_INLINE bool hc_lead_is_donor(hc_lead lead) { return lead >> 31; }
HC_INLINE unsigned hc_lead_donor(hc_lead lead) { return lead >> 8 & 255; }
HC_INLINE unsigned hc_lead_layer(hc_lead lead) { return lead & 255; }

typedef enum {
    HC_OP_END,    /* takes all that is left */
    HC_OP_FRESH,  /* takes those below `word`, and then that */
    HC_OP_DROP,   /* passes over the word that has `count` of its class before it, and takes all those before */
    HC_OP_SWITCH, /* takes as far as the list agrees with the lead's but for `count` words, and follows that one on */
    HC_OP_TAKE,   /* as FRESH, with the word of the lead's that comes after `count` others that the list lacks */
    HC_OP_ALTER   /* as DROP, with `word` in its place; for masks */
} hc_op_kind;

typedef struct {
    uint64_t word;
    uint64_t like; /* what ALTER passes over */
    uint32_t count;
    hc_lead lead;
    uint32_t floor; /* as they were before it; see hc_follower */
    uint32_t left;
    hc_op_kind kind;
    bool substitution; /* the class of a DROP */
} hc_op;

typedef HC_ARRAY(hc_op) hc_ops;

/* Carries out steps. */
typedef struct {
    const uint64_t *at; /* what is left of the list */
    const uint64_t *end;
    uint64_t least; /* the lowest word that may still come */
    uint32_t floor; /* the lowest position of a fresh one */
    hc_u64s *out;
} hc_follower;

HC_INLINE hc_follower hc_follower_of(hc_words home, uint64_t window, hc_u64s *out) {
    out->count = 0;
    return (hc_follower){home.at, home.at + home.count, 0, (uint32_t)(window & hc_low_bits(HC_POSITION_BITS)), out};
}

HC_INLINE hc_op hc_next_op(const hc_follower *follower) {
    return (hc_op){.floor = follower->floor, .left = (uint32_t)(follower->end - follower->at)};
}

/* The first word of a list, from `from` on, that is not below `least`. */
const uint64_t *hc_seek_word(const uint64_t *from, const uint64_t *end, uint64_t least);

/* The `count` of a SWITCH or TAKE that comes to `word`. */
uint32_t hc_count_until(const hc_follower *follower, hc_op_kind kind, hc_words lead, uint64_t word);

/* False if the step makes no sense, or memory runs out. After END, HC_NO_WORD follows the result. */
HC_MUST_CHECK bool hc_follow(hc_follower *follower, const hc_op *op, hc_words lead);

/* Codes steps. */
typedef struct {
    hc_coder *coder;
    hc_pane_model *model;
    hc_family *family;
    uint64_t window;
    uint32_t layer;
    unsigned donors;
    const hc_pane_model *uncopied; /* if not NULL, the model has only the usual part of this so far */

    /* The rest is set by hc_start_list(). */
    hc_list_model *steps;
    unsigned list;
    uint32_t high; /* the position after the window */
    hc_editor editor;
    hc_op_kind before[2];
    hc_lead current;
    hc_lead previous;
    uint32_t last_floor;
    unsigned density; /* the recent mean of log2 of the distance between steps, in 256ths */
    unsigned last_order;
    uint64_t fetched; /* the bases before this are on their way to the processor's cache */
    hc_buffer inserts;
} hc_op_coder;

void hc_start_list(hc_op_coder *coder, unsigned list);

/* The step's `floor` and `left` must be set. When decoding, `following` is what is left of the list. */
HC_MUST_CHECK hc_status hc_code_op(hc_op_coder *coder, const uint64_t *following, hc_op *op, hc_error *error);

/* A byte that stands for what a pane holds. */
#define HC_PANE_CHECK_BITS 8
unsigned hc_pane_check(const hc_pane *pane);

#endif
