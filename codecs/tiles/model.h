/* The static model of literals: a few Markov tables, and 16 classes that say how a run of bases uses them. A kind of
 * gene has a table for each place in a codon, and six classes: three phases on two strands. A plain kind has one table
 * and two classes. A run on the other strand is coded as its reverse complement, so both strands share their tables. */
#ifndef CODECS_TILES_MODEL_H
#define CODECS_TILES_MODEL_H

#include "codecs/tiles/bits.h"

#define HC_CLASSES 16
#define HC_TABLES 8
#define HC_MOST_GENES 2U
/* The prior is of this order, and so is a model at least. */
#define HC_PRIOR_ORDER 2U
#define HC_PRIOR_ROWS 16U
#define HC_MOST_ORDER 5U
#define HC_MOST_ROWS (1U << 2 * HC_MOST_ORDER)
/* A base is three choices: C or G rather than A or T, T rather than A, and G rather than C. */
#define HC_CHOICES 3

typedef struct {
    unsigned genes;
    unsigned order;
    /* For each table and context, whose newest base is highest: in byte b, the 256ths that the bases below b have. */
    uint32_t *rows;
} hc_tile_model;

/* The log-odds of each choice, before any correction. */
typedef struct {
    int logits[HC_TABLES][HC_PRIOR_ROWS][HC_CHOICES];
} hc_tile_prior;

HC_INLINE size_t hc_model_rows(unsigned order) { return (size_t)1 << 2 * order; }

HC_INLINE unsigned hc_row_below(uint32_t row, unsigned base) { return row >> 8 * base & 255; }
HC_INLINE unsigned hc_row_share(uint32_t row, unsigned base) {
    return ((row >> 8 * base >> 8) - (row >> 8 * base)) & 255;
}

HC_INLINE bool hc_class_is_reversed(unsigned chosen) { return chosen & 1; }

/* The table for the base at `place` in its strip, before any run is reversed. */
HC_INLINE unsigned hc_class_table(unsigned genes, unsigned chosen, unsigned place) {
    unsigned table = chosen / 2;
    if (table >= 3 * genes) return table;
    return table / 3 * 3 + (table + (hc_class_is_reversed(chosen) ? 2 * place : place)) % 3;
}

/* The table for the base that is coded next. */
HC_INLINE unsigned hc_next_table(unsigned genes, unsigned table) {
    return table >= 3 * genes ? table : table % 3 == 2 ? table - 2 : table + 1;
}

/* What one unit of a correction adds to a logit, for a scale of 0 to 15. */
HC_INLINE int hc_correction_unit(unsigned scale) { return (4 + 2 * (int)(scale & 1)) << scale / 2; }

void hc_tile_prior_make(hc_tile_prior *prior, unsigned genes);

/* Gives each of the contexts of `order` the logits of the context that is one base shorter. */
void hc_logits_deepen(int (*logits)[HC_CHOICES], unsigned order);

/* Replaces the model, which may be zeroed. Afterwards, free `rows`. */
HC_MUST_CHECK hc_status hc_tile_model_read(hc_tile_model *model, hc_bit_reader *reader, hc_error *error);

/* Writes a model for `counts`: for each table, how often each order + 1 bases were seen, the newest highest. It has
 * only those corrections of the prior that pay for themselves. They may add up to 2^29. */
void hc_tile_model_fit(const hc_tile_prior *prior, unsigned genes, unsigned order, const uint32_t *counts,
                       hc_bit_writer *out);

#endif
