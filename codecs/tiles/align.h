/* Growing a seed into a copy with edits, greedily and a word at a time. */
#ifndef CODECS_TILES_ALIGN_H
#define CODECS_TILES_ALIGN_H

#include "codecs/tiles/script.h"

/* Scores are in eighths of a bit. A base that is copied saves about what a literal takes. */
#define HC_SCORE_BIT 8
#define HC_SCORE_BASE 15

typedef struct {
    uint64_t bases, sources; /* how many it covers of each */
    int64_t score;
} hc_tile_reach;

/* Follows two strands from `at` and `from` for as long as that pays, and appends the edits, through HC_TILE_END. */
hc_tile_reach hc_tile_extend(hc_strand bases, uint64_t at, hc_strand source, uint64_t from, hc_tile_edits *edits);

/* Appends the edits of one copy, given those that lead backwards and forwards from one place in it. */
void hc_tile_join(const hc_tile_edits *backwards, const hc_tile_edits *forwards, hc_tile_edits *edits);

#endif
