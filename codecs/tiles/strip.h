/* Literals are coded in strips, each a rANS stream of its own: first its runs of one class, then its bases. */
#ifndef CODECS_TILES_STRIP_H
#define CODECS_TILES_STRIP_H

#include "base/packed.h"
#include "codecs/tiles/model.h"

/* A strip costs about three bytes, and a copy from it has to decode all of it. */
#define HC_STRIP_BASES 4096U
#define HC_STRIP_BYTES (HC_STRIP_BASES / 4)
/* A cell is a word of bases, and has one class. */
#define HC_STRIP_CELLS (HC_STRIP_BASES / HC_WORD_BASES)
/* No base takes more than a byte, and no run more than four. */
#define HC_MOST_STRIP_SIZE (HC_STRIP_BASES + 4 * HC_STRIP_CELLS + 8)
/* A state below this takes in two more bytes, while there are any. */
#define HC_LEAST_STATE 65536U
/* The chance that a run ends with a cell, in 256ths. */
#define HC_RUN_ENDS 12U
/* How many strips hc_strips_decode() works on at once, at most. */
#define HC_STRIP_LANES 32

typedef struct {
    unsigned count; /* of bases */
    uint8_t classes[HC_STRIP_CELLS];
} hc_strip_plan;

HC_INLINE unsigned hc_plan_cells(const hc_strip_plan *plan) {
    return (plan->count + HC_WORD_BASES - 1) / HC_WORD_BASES;
}

/* The cell after the run that starts at `cell`. */
HC_INLINE unsigned hc_run_end(const hc_strip_plan *plan, unsigned cell) {
    unsigned end = cell + 1, cells = hc_plan_cells(plan);
    while (end < cells && plan->classes[end] == plan->classes[cell]) end++;
    return end;
}

void hc_strip_tables(const hc_strip_plan *plan, unsigned genes, uint8_t tables[HC_STRIP_CELLS]);

/* Copies whole cells, and reverses the runs that are on the other strand. Doing it twice undoes it. */
void hc_strip_turn(const hc_strip_plan *plan, const uint8_t *from, uint8_t *to);

/* Lists for each base its index among the counts of hc_tile_model_fit(). */
void hc_strip_spell(const hc_tile_model *model, const hc_strip_plan *plan, const uint8_t *bases,
                    uint16_t indices[HC_STRIP_BASES]);

/* Appends the coded strip. `steps` is from hc_strip_steps(). */
void hc_strip_encode(const hc_tile_model *model, const uint64_t *steps, const hc_strip_plan *plan, const uint8_t *bases,
                     hc_buffer *out);

/* What the encoder needs to know for each index. NULL if memory runs out; else free it. */
uint64_t *hc_strip_steps(const hc_tile_model *model);

typedef struct {
    uint32_t start, end; /* of its coded bytes */
    unsigned count;
    uint8_t *out; /* has room for whole cells */
} hc_strip_job;

/* Any bytes give some bases. */
void hc_strips_decode(hc_cpu cpu, const hc_tile_model *model, const uint8_t *coded, const hc_strip_job *jobs,
                      size_t count);

/* Strips whose runs have been read, side by side. Lanes that are not in use are zero. */
typedef struct {
    uint32_t state[HC_STRIP_LANES], at[HC_STRIP_LANES], end[HC_STRIP_LANES];
    uint8_t tables[HC_STRIP_LANES][HC_STRIP_CELLS];
    uint32_t halves[HC_STRIP_LANES][2 * HC_STRIP_CELLS + 4]; /* the bases, as they are coded */
} hc_strip_lanes;

#if HC_HAVE_AVX2
/* Fills `halves` for so many cells of the first `count` lanes, rounded up to eight. */
void hc_lanes_decode_avx2(const hc_tile_model *model, const uint8_t *coded, hc_strip_lanes *lanes, size_t count,
                          unsigned cells);
#endif

#endif
