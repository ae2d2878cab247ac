/* Aligning a block to the source, by what it will cost to code. */
#ifndef DIFF_MATCH_H
#define DIFF_MATCH_H

#include "diff/panel.h"
#include "diff/seed.h"

/* Replaces `alignment`. Variants that `panel` knows count as cheap. `route` is scratch. */
HC_MUST_CHECK hc_status hc_match(const hc_search *search, const hc_panel_view *panel, hc_route *route,
                                 hc_alignment *alignment, hc_error *error);

#endif
