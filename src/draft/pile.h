/* The panes that a draft has in one window. Many genomes in one file make thousands, and so do satellites. Each may
 * lean on any below it, as long as it takes only so many to read it. */
#ifndef DRAFT_PILE_H
#define DRAFT_PILE_H

#include "draft/parse.h"

#define HC_MOST_LENDERS 64

typedef struct {
    hc_pane pane; /* as it will be read */
    hc_u64s own[HC_LISTS];
    hc_u32s needs;  /* the places of the panes that it takes to read it, its own too */
    uint64_t votes; /* scratch */
    size_t mark;    /* scratch */
} hc_piled;

typedef struct {
    uint64_t word;
    uint32_t first, last, count; /* of the panes that have it */
} hc_word_holders;

typedef struct {
    const hc_draft_pane *panes;
    hc_piled *piled; /* for each of those */
    size_t count;
    hc_word_holders *holders; /* a hash table that forgets; NULL for a low pile */
    unsigned bits;
    size_t marks;
    HC_ARRAY(hc_pair) voted;
    hc_u32s lenders; /* the places that the pane in hand may lean on, the best first */
} hc_pile;

/* Free it whether or not this fails. */
HC_MUST_CHECK hc_status hc_pile_start(hc_pile *pile, const hc_draft_pane *panes, size_t count, hc_error *error);
/* Each place goes through these two in turn, and gets its steps and its `pane` between them. */
HC_MUST_CHECK hc_status hc_pile_choose_lenders(hc_pile *pile, uint32_t place, hc_error *error);
HC_MUST_CHECK hc_status hc_pile_add(hc_pile *pile, uint32_t place, hc_error *error);
void hc_pile_free(hc_pile *pile);

#endif
