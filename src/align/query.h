/* A sequence as the matcher sees it: with a base for every residue. That of a hole is a guess. */
#ifndef ALIGN_QUERY_H
#define ALIGN_QUERY_H

#include "align/aligner.h"

/* Zeroed, it is empty. */
typedef struct {
    hc_strand bases;
    hc_holes holes;   /* each at its first residue */
    hc_bases guessed; /* the bases, if there are holes */
    bool *bridged;    /* NULL, or for each hole whether one diagonal holds on both sides */
} hc_query;

/* It lasts as long as the sequence. */
HC_MUST_CHECK hc_status hc_query_of(hc_query *query, hc_cpu cpu, const hc_sequence *sequence, hc_error *error);

/* Follows diagonals by the bases that are known, from `start` to `end`, and gives the holes what those have there. The
 * matcher then finds them however many the holes are. *score is the higher, the better and longer they were. */
HC_MUST_CHECK hc_status hc_query_impute(hc_query *query, const hc_aligner *aligner, uint64_t start, uint64_t end,
                                        int64_t *score, hc_error *error);

void hc_query_free(hc_query *query);

#endif
