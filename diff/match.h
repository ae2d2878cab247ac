/* Aligning bases to the source, by what they will cost to code. */
#ifndef DIFF_MATCH_H
#define DIFF_MATCH_H

#include "diff/seed.h"

/* Replaces `alignment`. `route` is scratch. */
HC_MUST_CHECK hc_status hc_match(const hc_search *search, hc_route *route, hc_alignment *alignment, hc_error *error);

/* Likewise for a query that is thought to start on the diagonal of `first`, and to end on that of `last`. Either may be
 * NULL; the base that it names must match. */
HC_MUST_CHECK hc_status hc_match_between(const hc_search *search, const hc_seed *first, const hc_seed *last,
                                         hc_route *route, hc_alignment *alignment, hc_error *error);

#endif
