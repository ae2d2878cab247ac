/* Runs a walk on a thread of its own, a bounded way ahead of the calling thread, which takes its members. */
#ifndef WALK_RELAY_H
#define WALK_RELAY_H

#include "walk/member.h"

typedef hc_status (*hc_walk_fn)(void *user, const hc_taker *taker, hc_error *error);

/* If the system refuses a thread, it does without. */
HC_MUST_CHECK hc_status hc_relay(hc_walk_fn walk, void *user, const hc_taker *taker, hc_error *error);

#endif
