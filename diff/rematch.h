/* Matching again only those parts of an alignment that may gain from it. */
#ifndef DIFF_REMATCH_H
#define DIFF_REMATCH_H

#include "diff/match.h"

/* Replaces `alignment`, which is of the search's query. Copied pieces that are not marked as pooled are kept, and must
 * lie in the search's source too; each stretch between them goes to the matcher. No piece is left marked. */
HC_MUST_CHECK hc_status hc_rematch(const hc_search *search, hc_route *route, hc_alignment *alignment, hc_error *error);

#endif
