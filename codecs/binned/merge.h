/* Binning: merging contexts whose scores are distributed alike. */
#ifndef CODECS_BINNED_MERGE_H
#define CODECS_BINNED_MERGE_H

#include "codecs/binned/model.h"

typedef uint32_t hc_histogram[HC_SCORE_ROW];

/* Sets `costs` to the bits of each score, in 256ths, under the distribution of `counts`. */
void hc_score_costs(const uint32_t *counts, unsigned scores, uint16_t *costs);

/* Gives each context a bin, of at most `most`. Bins that differ by less than `least_bits` are merged too, and they are
 * numbered by their mean score. Returns how many there are, or 0 if memory runs out. */
unsigned hc_merge_contexts(hc_histogram *contexts, size_t count, unsigned scores, unsigned most, unsigned least_bits,
                           uint8_t *bins);

#endif
