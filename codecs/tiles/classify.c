/* The cheapest classes for the cells of a strip, by Viterbi's algorithm. */
#include "codecs/logistic.h"
#include "codecs/tiles/train.h"

/* Costs are in 64ths of a bit, so that a cell's fits 15 bits with room to spare. */
#define BIT 64
/* The end of a run, and the class of the next. */
#define SWITCH_COST (17 * BIT / 2)

typedef int16_t eight __attribute__((vector_size(16), aligned(2), may_alias));

hc_status hc_classifier_make(hc_classifier *classifier, const hc_tile_model *model, hc_error *error) {
    size_t rows = hc_model_rows(model->order), windows = 4 * rows;
    classifier->order = model->order;
    free(classifier->costs);
    classifier->costs = malloc(3 * windows * sizeof *classifier->costs);
    if (!classifier->costs) return hc_fail_memory(error);

    int16_t prices[256] = {0};
    for (unsigned share = 1; share < 256; share++)
        prices[share] = (int16_t)((8 * 256 - hc_log2(share) + 1) / (256 / BIT));
    /* A window predicts its last base on this strand, and its first on the other. */
    uint8_t picks[3][HC_CLASSES];
    for (unsigned place = 0; place < 3; place++) {
        for (unsigned which = 0; which < HC_CLASSES; which++) {
            bool reversed = hc_class_is_reversed(which);
            unsigned table = hc_class_table(model->genes, which, reversed ? place : place + model->order);
            picks[place][which] = (uint8_t)(2 * table + reversed);
        }
    }
    for (size_t window = 0; window < windows; window++) {
        size_t strands[2] = {window, hc_word_reverse_complement(window) >> (62 - 2 * model->order)};
        int16_t costs[HC_CLASSES];
        for (unsigned i = 0; i < HC_CLASSES; i++) {
            uint32_t row = model->rows[i / 2 * rows + (strands[i % 2] & (rows - 1))];
            costs[i] = prices[hc_row_share(row, (unsigned)(strands[i % 2] >> 2 * model->order))];
        }
        for (unsigned place = 0; place < 3; place++)
            for (unsigned which = 0; which < HC_CLASSES; which++)
                classifier->costs[place * windows + window][which] = costs[picks[place][which]];
    }
    return HC_OK;
}

/* Adds the costs of the windows that start at the first `count` bases of `word`. */
HC_INLINE void add_windows(const hc_classifier *classifier, uint64_t word, unsigned place, unsigned count,
                           eight sums[2]) {
    size_t windows = hc_model_rows(classifier->order + 1);
    const eight *costs[3];
    for (unsigned i = 0; i < 3; i++) costs[i] = (const eight *)classifier->costs[(place + i) % 3 * windows];
#pragma GCC unroll 16
    for (unsigned i = 0; i < count; i++, word >>= 2) {
        sums[0] += costs[i % 3][2 * (word & (windows - 1))];
        sums[1] += costs[i % 3][2 * (word & (windows - 1)) + 1];
    }
}

/* A cell has the windows whose middles lie in it. */
HC_INLINE void price_cell(const hc_classifier *classifier, hc_strand strip, unsigned cell, int16_t costs[HC_CLASSES]) {
    eight sums[2] = {{0}, {0}};
    unsigned at = cell ? cell * HC_WORD_BASES - classifier->order / 2 : 0;
    for (unsigned half = 0; half < 2; half++, at += 16) {
        if (HC_LIKELY(at + 16 + classifier->order <= strip.count)) {
            add_windows(classifier, hc_packed_word(strip.data, at), at, 16, sums);
        } else if (at + classifier->order < strip.count) {
            add_windows(classifier, hc_packed_word(strip.data, at), at, (unsigned)strip.count - at - classifier->order,
                        sums);
        }
    }
    memcpy(costs, sums, sizeof sums);
}

uint64_t hc_classify(const hc_classifier *classifier, hc_strand literals, size_t index, hc_strip_plan *plan) {
    plan->count = (unsigned)hc_min(HC_STRIP_BASES, literals.count - index * HC_STRIP_BASES);
    hc_strand strip = {literals.data + index * HC_STRIP_BYTES, plan->count, false};
    unsigned cells = hc_plan_cells(plan);
    /* How much dearer than the best it is to end so many cells in each class, up to the price of switching. */
    int16_t behind[HC_STRIP_CELLS + 1][HC_CLASSES];
    memset(behind[0], 0, sizeof behind[0]);
    uint64_t total = 0;
    for (unsigned cell = 0; cell < cells; cell++) {
        int16_t costs[HC_CLASSES], least = INT16_MAX;
        price_cell(classifier, strip, cell, costs);
#pragma GCC unroll 1
        for (unsigned i = 0; i < HC_CLASSES; i++) {
            costs[i] = (int16_t)(costs[i] + behind[cell][i]);
            least = (int16_t)(costs[i] < least ? costs[i] : least);
        }
#pragma GCC unroll 1
        for (unsigned i = 0; i < HC_CLASSES; i++) {
            int16_t more = (int16_t)(costs[i] - least);
            behind[cell + 1][i] = (int16_t)(more < SWITCH_COST ? more : SWITCH_COST);
        }
        total += (uint64_t)least;
    }
    for (unsigned cell = cells, which = 0; cell; cell--) {
        if (cell == cells || behind[cell][which] == SWITCH_COST)
            for (which = 0; behind[cell][which];) which++;
        plan->classes[cell - 1] = (uint8_t)which;
    }
    return total / BIT;
}
