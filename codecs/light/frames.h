/* A hidden Markov model of where a base lies: in which place of a codon, on which strand, or outside genes, and in
 * DNA of which composition. Each state is a lane. The model keeps a belief over the states, predicts with their
 * average, and teaches each state in proportion to the belief in it, so nothing about frames is stored.
 *
 * A state's prediction is a table of order 2, which starts from the genetic code, plus a correction of higher order,
 * which starts from zero. */
#ifndef CODECS_LIGHT_FRAMES_H
#define CODECS_LIGHT_FRAMES_H

#include "codecs/lanes.h"
#include "codecs/light/bases.h"
#include "codecs/light/codons.h"

/* The belief that each state gains at every base, in 32768ths: more finds a new gene sooner and holds it less well. */
#define GENE_ENTRY 3
#define OUTSIDE_ENTRY 6
/* Learning rates, in 2^19ths. Each falls like one over the number of bases seen, from its start to its floor. */
#define COARSE_START 6000
#define COARSE_FLOOR 512
#define FINE_START 4000
#define FINE_FLOOR 512
/* The sizes from which the correction can afford to be of order 4 and of order 5, not 3. */
#define ORDER_4_FROM 20000
#define ORDER_5_FROM 400000

#define LEAST_PROBABILITY 128
/* What beliefs add up to, with room to spare for rounding. */
#define WHOLE_BELIEF 32000

typedef struct {
    hc_lanes of_base[4];
    hc_lanes rate;
} frame_row;

typedef struct {
    hc_lanes belief;
    hc_lanes entry, successors, mirrors;
    hc_lanes predicted[4]; /* by each state, for the base at hand */
    frame_row coarse[16];
    uint32_t masses[4]; /* the predictions averaged by belief, in about 2^30ths */
    frame_row *fine;
    unsigned order;
} frame_model;

/* Picks for each state the one whose codon place is `steps` further along this strand, on the same strand or the
 * opposite one. */
HC_KERNEL hc_lanes pick_frames(unsigned steps, bool opposite) {
    int16_t picks[HC_LANES];
    for (unsigned lane = 0; lane < HC_LANES; lane++) {
        unsigned state = lane % HC_FRAME_KIND;
        if (state < HC_FRAME_NONE) {
            bool reverse = (state >= HC_FRAME_REVERSE) != opposite;
            state = reverse ? HC_FRAME_REVERSE + (state + 2 * steps) % 3 : (state + steps) % 3;
        }
        picks[lane] = HC_PICK(state);
    }
    return hc_lanes_load(picks);
}

/* Afterwards, free `fine`. False if memory runs out. */
HC_KERNEL bool frames_start(frame_model *model, uint64_t count) {
    model->order = 3U + (count >= ORDER_4_FROM) + (count >= ORDER_5_FROM);
    size_t rows = (size_t)1 << 2 * model->order;
    model->fine = hc_lanes_allocate(rows * sizeof(frame_row));
    if (!model->fine) return false;
    for (size_t i = 0; i < rows; i++) model->fine[i] = (frame_row){.rate = hc_lanes_all(FINE_START)};

    int16_t prior[16][4][HC_FRAME_STATES], entry[HC_LANES];
    hc_codon_prior(prior);
    for (unsigned pair = 0; pair < 16; pair++) {
        for (unsigned base = 0; base < 4; base++) model->coarse[pair].of_base[base] = hc_lanes_load(prior[pair][base]);
        model->coarse[pair].rate = hc_lanes_all(COARSE_START);
    }
    for (unsigned lane = 0; lane < HC_LANES; lane++)
        entry[lane] = (int16_t)(lane % HC_FRAME_KIND < HC_FRAME_NONE ? GENE_ENTRY : OUTSIDE_ENTRY);
    model->entry = hc_lanes_load(entry);
    model->belief = hc_lanes_all(WHOLE_BELIEF / HC_LANES);
    model->successors = pick_frames(2, false); /* two steps on is one step back */
    model->mirrors = pick_frames(model->order, true);
    return true;
}

/* Sets `masses`. `context` has the newest base in its top bits. */
HC_KERNEL void frames_predict(frame_model *model, uint64_t context) {
    const frame_row *coarse = &model->coarse[context >> 60], *fine = &model->fine[context >> (64 - 2 * model->order)];
    for (unsigned base = 0; base < 4; base++)
        model->predicted[base] =
            hc_lanes_max(hc_lanes_add(coarse->of_base[base], fine->of_base[base]), hc_lanes_all(LEAST_PROBABILITY));
    hc_lanes_dot4(model->belief, model->predicted, model->masses);
}

/* Returns how far the row should move now, in 32768ths of a sixteenth, and slows it down for next time. */
HC_KERNEL hc_lanes take_step(frame_row *row, hc_lanes belief, int least_rate) {
    hc_lanes step = hc_lanes_multiply(row->rate, belief);
    hc_lanes slowing = hc_lanes_multiply(hc_lanes_multiply(row->rate, step), hc_lanes_all(1 << 11));
    row->rate = hc_lanes_max(hc_lanes_subtract(row->rate, slowing), hc_lanes_all(least_rate));
    return step;
}

HC_KERNEL void teach_states(frame_model *model, uint64_t context, hc_lanes belief, unsigned seen) {
    static const int16_t certain[7][HC_LANES] = {
        [3] = {2048, 2048, 2048, 2048, 2048, 2048, 2048, 2048, 2048, 2048, 2048, 2048, 2048, 2048, 2048, 2048}};
    frame_row *coarse = &model->coarse[context >> 60], *fine = &model->fine[context >> (64 - 2 * model->order)];
    hc_lanes coarse_step = take_step(coarse, belief, COARSE_FLOOR), fine_step = take_step(fine, belief, FINE_FLOOR);
    hc_lanes sixteenth = hc_lanes_all(1 << 11);
    for (unsigned base = 0; base < 4; base++) {
        hc_lanes rough = coarse->of_base[base], correction = fine->of_base[base];
        hc_lanes miss = hc_lanes_subtract(hc_lanes_load(certain[3 + base - seen]), hc_lanes_multiply(rough, sixteenth));
        coarse->of_base[base] = hc_lanes_add(rough, hc_lanes_multiply(miss, coarse_step));
        miss = hc_lanes_subtract(miss, hc_lanes_multiply(correction, sixteenth));
        fine->of_base[base] = hc_lanes_add(correction, hc_lanes_multiply(miss, fine_step));
    }
}

/* Bayes' rule, with the gain of a state capped at twofold so that it fits a lane. */
HC_KERNEL hc_lanes revise_belief(const frame_model *model, unsigned seen) {
    uint32_t inverse = (uint32_t)hc_min(((uint32_t)WHOLE_BELIEF << 17) / ((model->masses[seen] >> 10) + 1), UINT16_MAX);
    hc_lanes ratio = hc_lanes_scale(model->predicted[seen], hc_lanes_all((int)inverse)); /* in 2048ths */
    hc_lanes gain = hc_lanes_subtract(hc_lanes_min(ratio, hc_lanes_all(4095)), hc_lanes_all(2048));
    return hc_lanes_add(model->belief, hc_lanes_multiply(model->belief, hc_lanes_shift_left(gain, 4)));
}

/* `before` and `after` are the strands without and with the base that frames_predict() was asked about. */
HC_KERNEL void frames_learn(frame_model *model, hc_strands before, hc_strands after, bool teach) {
    unsigned seen = (unsigned)(after.forward >> 62), width = 2 * model->order;
    hc_lanes belief = revise_belief(model, seen);
    if (teach) {
        teach_states(model, before.forward, belief, seen);
        /* Genes are alike on both strands, so what the other one reads here is a second lesson. */
        teach_states(model, after.reverse << (64 - width), hc_lanes_pick(belief, model->mirrors),
                     after.reverse >> width & 3);
    }
    model->belief = hc_lanes_add(hc_lanes_pick(belief, model->successors), model->entry);
}

#endif
