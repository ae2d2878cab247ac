/* The encoder's choice of the steps that turn a list into what is wished. */
#ifndef DRAFT_PARSE_H
#define DRAFT_PARSE_H

#include "draft/draft.h"

/* A list that steps may lean on. */
typedef struct {
    hc_words words;
    hc_lead lead;
    unsigned depth; /* of its pane */

    /* The rest is the parser's. */
    const uint64_t *at;
    const uint64_t *ahead;
    const uint64_t *wished;
    uint64_t reach;
} hc_offer;

/* Moves along a list and a wish to the first word that one has and the other should, and returns that, or HC_NO_WORD.
 */
uint64_t hc_next_difference(const hc_wish *wish, const uint64_t **wished, const uint64_t **list);

/* Appends the steps, and replaces `result` with the list that they give. The first offer is the home. */
HC_MUST_CHECK hc_status hc_parse_list(const hc_wish *wish, bool masks, uint64_t window, hc_offer *offers, size_t count,
                                      hc_ops *ops, hc_u64s *result, hc_error *error);

HC_INLINE bool hc_steps_use(const hc_ops *ops, hc_lead lead) {
    size_t at = 0;
    while (at < ops->count && ops->at[at].lead != lead) at++;
    return at < ops->count;
}

/* What hc_list_distance() counts at the least for an edit that the list lacks. */
#define HC_LACKING_BITS 16

/* Roughly the bits that the steps would take with no other offer than `list`, or `limit` if that is less. */
unsigned hc_list_distance(const hc_wish *wish, bool masks, hc_words list, unsigned limit);

#endif
