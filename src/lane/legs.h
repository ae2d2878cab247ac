/* What the coder of a trail's legs shares with the encoder's choices. */
#ifndef LANE_LEGS_H
#define LANE_LEGS_H

#include "lane/trail.h"

/* A copy of a guide, and the way in which it is read. */
typedef struct {
    bool known;
    bool backward;
    size_t leg;
} hc_spot;

typedef struct {
    const hc_trail_coder *with;
    const hc_exits *exits[HC_MOST_GUIDES];
    hc_legs *legs;
    size_t at; /* the leg that is being coded */
    unsigned state;
    unsigned guide;
    hc_spot spot;   /* of that guide: the copy that this one is expected to end with */
    hc_spot record; /* and the first of its next record */
    unsigned history;
    uint64_t recent[HC_RECENT_EXITS]; /* the way after each copy's last base, the latest first */
    unsigned recent_count;
    uint64_t own_next; /* in the lane's own part */
    uint32_t piled;    /* the last layer from HC_PILED on, or 0 */
} hc_leg_walk;

/* What a leg comes after. */
enum {
    HC_AT_START,
    HC_AFTER_CUT,
    HC_AFTER_RUN,
    HC_AFTER_FILL,
    HC_AFTER_REFERENCE,
    HC_AFTER_POOL,
    HC_AFTER_OWN,
    HC_AT_GUIDES_END
};

HC_INLINE bool hc_walk_begins_record(const hc_leg_walk *w) { return w->state <= HC_AFTER_CUT; }

typedef enum { HC_ENTRY_NEXT, HC_ENTRY_OWN, HC_ENTRY_RECENT, HC_ENTRY_GUIDED, HC_ENTRY_FAR } hc_entry_kind;

typedef struct {
    hc_entry_kind kind;
    unsigned guide;
    size_t index; /* among the recent exits, or those of the guide; at the start of a record, among its ends */
} hc_entry_choice;

typedef struct {
    bool follows; /* the spot */
    bool known;   /* it is at or near an exit of a guide */
    bool goes_on; /* as the guide does */
    unsigned guide;
    size_t index;
} hc_exit_choice;

/* For the leg in hand, which is a copy. */
hc_entry_choice hc_choose_entry(const hc_leg_walk *w);
hc_exit_choice hc_choose_exit(const hc_leg_walk *w);

/* The leg after a spot's, as it is read, and false if the guide has no more. */
HC_INLINE bool hc_next_of_guide(const hc_trail *guide, hc_spot *spot, hc_leg *leg) {
    spot->leg += spot->backward ? SIZE_MAX : 1;
    if (spot->leg >= guide->count) return false;
    *leg = guide->legs[spot->leg];
    if (spot->backward && leg->kind == HC_LEG_RUN) leg->at = hc_run_flipped(leg->at);
    return true;
}

HC_INLINE hc_spot hc_spot_of(const hc_pair *exit) {
    return (hc_spot){true, exit->value & HC_EXIT_BACKWARD, exit->value >> HC_EXIT_BITS};
}

#endif
