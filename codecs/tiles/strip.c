/* The order in which a strip is coded, and its encoder. */
#include "codecs/tiles/strip.h"

/* Enough to divide exactly any state that has room for a symbol, and few enough that the product fits a word. */
#define INVERSE_BITS 40

void hc_strip_tables(const hc_strip_plan *plan, unsigned genes, uint8_t tables[HC_STRIP_CELLS]) {
    for (unsigned cell = 0, end; cell < hc_plan_cells(plan); cell = end) {
        end = hc_run_end(plan, cell);
        unsigned chosen = plan->classes[cell], last = (unsigned)hc_min((uint64_t)end * HC_WORD_BASES, plan->count) - 1;
        unsigned table = hc_class_table(genes, chosen, hc_class_is_reversed(chosen) ? last : cell * HC_WORD_BASES);
        /* A cell is two bases more than ten codons. */
        unsigned third = hc_next_table(genes, table), second = hc_next_table(genes, third);
        for (; cell < end; cell++) {
            unsigned first = tables[cell] = (uint8_t)table;
            table = second;
            second = third;
            third = first;
        }
    }
}

void hc_strip_turn(const hc_strip_plan *plan, const uint8_t *from, uint8_t *to) {
    for (size_t cell = 0, end; cell < hc_plan_cells(plan); cell = end) {
        end = hc_run_end(plan, (unsigned)cell);
        if (!hc_class_is_reversed(plan->classes[cell])) {
            memcpy(to + 8 * cell, from + 8 * cell, 8 * (end - cell));
            continue;
        }
        hc_strand run = {from + 8 * cell, hc_min(end * HC_WORD_BASES, plan->count) - cell * HC_WORD_BASES, true};
        for (size_t i = 0; i < end - cell; i++) hc_store64(to + 8 * (cell + i), hc_strand_word(run, i * HC_WORD_BASES));
    }
}

void hc_strip_spell(const hc_tile_model *model, const hc_strip_plan *plan, const uint8_t *bases,
                    uint16_t indices[HC_STRIP_BASES]) {
    uint8_t text[8 + HC_STRIP_BYTES + 8], tables[HC_STRIP_CELLS];
    size_t cells = hc_plan_cells(plan);
    hc_store64(text, 0);
    hc_store64(text + 8 + 8 * cells, 0);
    hc_strip_turn(plan, bases, text + 8);
    hc_strip_tables(plan, model->genes, tables);

    unsigned width = 2 * model->order + 2;
    uint16_t offsets[HC_TABLES][HC_WORD_BASES], mask = (uint16_t)hc_low_bits(width);
    for (unsigned first = 0; first < HC_TABLES; first++)
        for (unsigned i = 0, table = first; i < HC_WORD_BASES; i++, table = hc_next_table(model->genes, table))
            offsets[first][i] = (uint16_t)(table << width);
    for (size_t cell = 0; cell < cells; cell++) {
        for (size_t half = 0; half < HC_WORD_BASES; half += 16) {
            uint64_t word = hc_packed_word(text, (cell + 1) * HC_WORD_BASES + half - model->order);
            for (size_t i = 0; i < 16; i += 4, word >>= 8) {
                uint64_t four =
                    (word & mask) | (word >> 2 & mask) << 16 | (word >> 4 & mask) << 32 | (word >> 6 & mask) << 48;
                hc_store64(indices + cell * HC_WORD_BASES + half + i,
                           four | hc_load64(offsets[tables[cell]] + half + i));
            }
        }
    }
}

/* A step has a symbol's share in its lowest byte, the shares below it in the next, and then an inverse of the share. */
HC_INLINE uint64_t make_step(unsigned below, unsigned share) {
    return hc_low_bits(INVERSE_BITS) / share << 16 | below << 8 | share;
}

uint64_t *hc_strip_steps(const hc_tile_model *model) {
    size_t rows = hc_model_rows(model->order);
    uint64_t *steps = malloc(HC_TABLES * rows * 4 * sizeof *steps);
    for (size_t table = 0; steps && table < HC_TABLES; table++) {
        for (unsigned base = 0; base < 4; base++) {
            for (size_t context = 0; context < rows; context++) {
                uint32_t row = model->rows[table * rows + context];
                steps[(4 * table + base) * rows + context] =
                    make_step(hc_row_below(row, base), hc_row_share(row, base));
            }
        }
    }
    return steps;
}

/* It writes backwards, and the last symbol first. Its state starts at 0, so that nothing is spent on starting. */
typedef struct {
    uint32_t state;
    uint8_t *at;
} encoder;

/* Makes room for symbols whose chance is so many 65536ths. */
HC_INLINE void make_room(encoder *e, uint32_t chance) {
    uint16_t low = (uint16_t)e->state;
    unsigned full = e->state >> 16 >= chance;
    memcpy(e->at - 2, &low, 2);
    e->at -= (size_t)2 * full;
    e->state >>= 16 * full;
}

HC_INLINE void push(encoder *e, uint64_t step) {
    uint32_t quotient = (uint32_t)((e->state + UINT64_C(1)) * (step >> 16) >> INVERSE_BITS);
    e->state += (uint32_t)(step >> 8 & 255) + quotient * (256 - (uint32_t)(step & 255));
}

static void push_bits(encoder *e, unsigned value, unsigned count) {
    make_room(e, HC_LEAST_STATE >> count);
    e->state = e->state << count | (value & (unsigned)hc_low_bits(count));
}

static void push_runs(encoder *e, const hc_strip_plan *plan) {
    unsigned cells = hc_plan_cells(plan);
    for (unsigned end = cells, cell; end; end = cell) {
        for (cell = end - 1; cell && plan->classes[cell - 1] == plan->classes[cell];) cell--;
        for (unsigned next = (unsigned)hc_min(end, cells - 1); next > cell; next--) {
            uint32_t share = next == end ? HC_RUN_ENDS : 256 - HC_RUN_ENDS;
            make_room(e, share << 8);
            push(e, next == end ? make_step(256 - HC_RUN_ENDS, HC_RUN_ENDS) : make_step(0, 256 - HC_RUN_ENDS));
        }
        push_bits(e, plan->classes[cell], 4);
    }
}

void hc_strip_encode(const hc_tile_model *model, const uint64_t *steps, const hc_strip_plan *plan, const uint8_t *bases,
                     hc_buffer *out) {
    uint16_t indices[HC_STRIP_BASES];
    uint8_t coded[HC_MOST_STRIP_SIZE], *end = coded + sizeof coded;
    hc_strip_spell(model, plan, bases, indices);
    encoder e = {0, end};
    unsigned left = plan->count;
    if (left % 2) push(&e, steps[indices[--left]]);
    for (; left; left -= 2) {
        uint64_t second = steps[indices[left - 1]], first = steps[indices[left - 2]];
        make_room(&e, (uint32_t)(first & 255) * (uint32_t)(second & 255));
        push(&e, second);
        push(&e, first);
    }
    push_runs(&e, plan);
    hc_buffer_append(out, &e.state, hc_divide_up(hc_bit_width(e.state), 8));
    hc_buffer_append(out, e.at, (size_t)(end - e.at));
}
