/* Following a diagonal: from one exact match to the next, across substitutions and indels. */
#ifndef DIFF_CHAIN_H
#define DIFF_CHAIN_H

#include "base/packed.h"

/* Rough prices in bits, by which the matcher chooses. */
#define HC_BASE_BITS 2
#define HC_SUBSTITUTION_BITS 7
#define HC_INDEL_BITS 14

/* Two strands that are read in step. Flipping both turns the search around. */
typedef struct {
    hc_cpu cpu;
    hc_strand query;
    hc_strand target;
    uint64_t query_end;
    bool thorough; /* also look for long indels */
} hc_pairing;

/* An exact match. Positions are along the two strands. */
typedef struct {
    uint64_t query;
    uint64_t target;
    uint32_t length;
    uint32_t gap_bits; /* the price of getting here from the anchor before */
    uint32_t track;    /* the caller's: copied from one anchor to the next */
} hc_anchor;

typedef HC_ARRAY(hc_anchor) hc_anchors;

HC_INLINE uint64_t hc_anchor_end(const hc_anchor *anchor) { return anchor->query + anchor->length; }

HC_INLINE hc_pairing hc_pairing_flipped(const hc_pairing *pairing, uint64_t query_start) {
    return (hc_pairing){pairing->cpu, hc_strand_flipped(pairing->query), hc_strand_flipped(pairing->target),
                        pairing->query.count - query_start, pairing->thorough};
}

/* How many bases agree from these positions on. */
uint64_t hc_exact_length(const hc_pairing *pairing, uint64_t query, uint64_t target);

/* The bits saved by following this diagonal without indels, for as long as that pays and at most `limit` bases. */
int hc_diagonal_gain(const hc_pairing *pairing, uint64_t query, uint64_t target, uint64_t limit);

/* The anchor after `last`, whatever it costs. False if there is none nearby. */
bool hc_chain_next(const hc_pairing *pairing, const hc_anchor *last, hc_anchor *next);

/* Appends anchors after the last one for as long as they pay. Returns true if it stopped because it had added
 * `enough`, and false at the end of the alignment. */
bool hc_chain_extend(const hc_pairing *pairing, hc_anchors *anchors, size_t enough);

#endif
