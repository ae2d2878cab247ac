/* The cheapest way through the stretch between two anchors. */
#ifndef DIFF_GAP_H
#define DIFF_GAP_H

#include "base/packed.h"

typedef struct {
    uint64_t query;
    uint64_t target;
    uint64_t query_size; /* at most HC_MAX_INSERTED */
    uint64_t target_size;
} hc_gap;

/* Hears of a substitution, an insertion, a deletion or both of the last two, at positions along the two strands. */
typedef void (*hc_gap_step)(void *user, uint64_t query, uint64_t target, uint64_t inserted, uint64_t deleted);

/* Reports the steps in order. `cells` is scratch. */
void hc_gap_align(hc_strand query, hc_strand target, hc_gap gap, hc_buffer *cells, hc_gap_step step, void *user);

#endif
