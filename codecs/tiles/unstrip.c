/* The decoder of strips. Within one, each base waits for the last, so speed comes from taking many side by side. */
#include "codecs/tiles/strip.h"

/* Vectors take as long for one strip as for eight, and a little longer than four strips take without. */
#define FEWEST_FOR_VECTORS 5

typedef struct {
    uint32_t state, at, end;
} decoder;

HC_INLINE void refill(decoder *d, const uint8_t *coded) {
    unsigned needs = (d->state < HC_LEAST_STATE) & (d->at < d->end);
    d->state = d->state << 16 * needs | (hc_load32(coded + d->at) & 0xFFFF & -needs);
    d->at += 2 * needs;
}

static decoder read_plan(const uint8_t *coded, const hc_strip_job *job, hc_strip_plan *plan) {
    uint32_t size = job->end - job->start, first = size < 4 ? size : 4 - size % 2;
    decoder d = {hc_load32(coded + job->start) & (uint32_t)hc_low_bits(8 * (uint64_t)first), job->start + first,
                 job->end};
    plan->count = job->count;
    for (unsigned cell = 0, chosen = 0; cell < hc_plan_cells(plan); cell++) {
        uint32_t slot = d.state & 255, goes_on = 256 - HC_RUN_ENDS;
        if (cell) {
            d.state = slot < goes_on ? (d.state >> 8) * goes_on + slot : (d.state >> 8) * HC_RUN_ENDS + slot - goes_on;
            if (d.state < HC_LEAST_STATE) refill(&d, coded);
        }
        if (!cell || slot >= goes_on) {
            chosen = d.state % HC_CLASSES;
            d.state /= HC_CLASSES;
            refill(&d, coded);
        }
        plan->classes[cell] = (uint8_t)chosen;
    }
    return d;
}

/* `recent` has the last 16 bases, the newest highest. */
HC_INLINE uint32_t pull(decoder *d, const uint32_t *rows, unsigned shift, uint32_t recent) {
    uint32_t row = rows[recent >> shift], slot = d->state & 255;
    unsigned base =
        0U + (slot >= hc_row_below(row, 1)) + (slot >= hc_row_below(row, 2)) + (slot >= hc_row_below(row, 3));
    d->state = (d->state >> 8) * hc_row_share(row, base) + slot - hc_row_below(row, base);
    return recent >> 2 | base << 30;
}

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares k */
#define EACH_LANE(k) _Pragma("GCC unroll 2") for (size_t k = 0; (k) < count; (k)++)

/* One lane or two, from `first` on. */
HC_INLINE void decode_lanes(const hc_tile_model *model, const uint8_t *coded, hc_strip_lanes *lanes, size_t first,
                            size_t count, unsigned cells) {
    decoder d[2];
    uint32_t recent[2] = {0};
    EACH_LANE(k) d[k] = (decoder){lanes->state[first + k], lanes->at[first + k], lanes->end[first + k]};
    const uint32_t *turns[HC_TABLES][3];
    for (unsigned start = 0; start < HC_TABLES; start++)
        for (unsigned i = 0, table = start; i < 3; i++, table = hc_next_table(model->genes, table))
            turns[start][i] = model->rows + table * hc_model_rows(model->order);
    unsigned shift = 32 - 2 * model->order;
    for (unsigned cell = 0; cell < cells; cell++) {
        const uint32_t **rows[2];
        EACH_LANE(k) rows[k] = turns[lanes->tables[first + k][cell]];
#pragma GCC unroll 16
        for (unsigned i = 0; i < HC_WORD_BASES; i += 2) {
            EACH_LANE(k) {
                recent[k] = pull(&d[k], rows[k][i % 3], shift, recent[k]);
                recent[k] = pull(&d[k], rows[k][(i + 1) % 3], shift, recent[k]);
                refill(&d[k], coded);
                if (i % 16 == 14) lanes->halves[first + k][2 * cell + i / 16] = recent[k];
            }
        }
    }
}

static void decode_portably(const hc_tile_model *model, const uint8_t *coded, hc_strip_lanes *lanes, size_t count,
                            unsigned cells) {
    for (size_t i = 0; i + 1 < count; i += 2) decode_lanes(model, coded, lanes, i, 2, cells);
    if (count % 2) decode_lanes(model, coded, lanes, count - 1, 1, cells);
}

static void decode_together(hc_cpu cpu, const hc_tile_model *model, const uint8_t *coded, const hc_strip_job *jobs,
                            size_t count) {
    hc_strip_lanes lanes;
    hc_strip_plan plans[HC_STRIP_LANES];
    unsigned cells = 0;
    for (size_t i = 0; i < hc_divide_up(count, 8) * 8; i++) {
        decoder d = i < count ? read_plan(coded, &jobs[i], &plans[i]) : (decoder){0};
        lanes.state[i] = d.state;
        lanes.at[i] = d.at;
        lanes.end[i] = d.end;
        memset(lanes.tables[i], 0, sizeof lanes.tables[i]);
        if (i >= count) continue;
        hc_strip_tables(&plans[i], model->genes, lanes.tables[i]);
        cells = (unsigned)hc_max(cells, hc_plan_cells(&plans[i]));
    }

    bool by_vectors = HC_HAVE_AVX2 && cpu == HC_CPU_AVX2 && count >= FEWEST_FOR_VECTORS;
#if HC_HAVE_AVX2
    if (by_vectors) hc_lanes_decode_avx2(model, coded, &lanes, count, cells);
#endif
    if (!by_vectors) decode_portably(model, coded, &lanes, count, cells);
    for (size_t i = 0; i < count; i++) {
        lanes.halves[i][(size_t)2 * cells] = 0; /* a word is loaded with the byte after it */
        hc_strip_turn(&plans[i], (const uint8_t *)lanes.halves[i], jobs[i].out);
    }
}

void hc_strips_decode(hc_cpu cpu, const hc_tile_model *model, const uint8_t *coded, const hc_strip_job *jobs,
                      size_t count) {
    for (size_t done = 0, now; done < count; done += now) {
        /* 33 strips go as 24 and 9, since a few left over would run at the pace of one. */
        size_t left = count - done;
        now = left <= HC_STRIP_LANES ? left : left <= HC_STRIP_LANES + 8 ? HC_STRIP_LANES - 8 : HC_STRIP_LANES;
        decode_together(cpu, model, coded, jobs + done, now);
    }
}
