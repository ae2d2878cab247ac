/* In a satellite array thousands of copies are nearly as good as each other, and the first that the matcher meets is
 * seldom the cheapest. */
#ifndef DIFF_RIVALS_H
#define DIFF_RIVALS_H

#include "diff/seed.h"

/* Wherever the route hops among such copies, replaces it with the cheapest way along many of them. Returns whether it
 * did anywhere. If memory runs out, the route's anchors have failed. */
bool hc_weigh_rivals(const hc_search *search, hc_route *route);

#endif
