/* Mixes the experts: their log-odds, weighted, plus what has been learned for the lead in its surroundings. A weight
 * is the sum of one that goes with the lead's grade and one from the network, which sees the experts' opinions, how
 * each has done lately (GeCo3's hit, best and bits), and the recent frequencies of the bases. */
#ifndef CODECS_NEURAL_MIXER_H
#define CODECS_NEURAL_MIXER_H

#include "codecs/neural/experts.h"
#include "codecs/neural/network.h"
#include "codecs/neural/softmax.h"

#define UNIT 2048
#define BIASES 3
#define BIAS_BITS 12

typedef int32_t __attribute__((may_alias)) any32;

/* Nothing but 32-bit numbers, so that it can be averaged. */
typedef struct {
    network_weights network;
    hc_wide weights[GRADES][2];
    int32_t by_neighbours[GRADES / 4][64][4];
    int32_t by_misses[GRADES][64][4];
    int32_t by_codons[3][1024][4];
} mixer_knowledge;

typedef struct {
    hc_lanes hit, best, bits;
    hc_lanes recent; /* four lanes each: the bases over the last 8, 16 and 64, and the mixer's own misses */
    hc_lanes rows[4], weights;
    int32_t *biases[BIASES];
    network network;
} mixer;

HC_KERNEL void mixer_start(mixer_knowledge *knowledge, unsigned parts) {
    /* In sixteenths. */
    static const int32_t unguided[EXPERTS] = {[EXPERT_VOTES] = 4, 4, [EXPERT_TRANSITION] = 4, [EXPERT_SYNONYM] = 8};
    static const int32_t guided[EXPERTS] = {
        [EXPERT_VOTES] = 2, 2, [EXPERT_GUIDE] = 14, [EXPERT_TRANSITION] = 16, [EXPERT_SYNONYM] = 8};
    network_start(&knowledge->network);
    for (unsigned grade = 0; grade < GRADES; grade++) {
        int32_t weights[EXPERTS];
        memcpy(weights, grade < GRADES / 2 ? unguided : guided, sizeof weights);
        weights[EXPERT_DYNAMIC] = 16;
        weights[parts & HC_PART_FRAMES ? EXPERT_FRAMES : EXPERT_STATIC] = grade < GRADES / 4 ? 16 : 8;
        for (unsigned i = 0; i < EXPERTS; i++) weights[i] <<= 25;
        memcpy(knowledge->weights[grade], weights, sizeof weights);
    }
}

/* A weight that is pushed on and on must not wrap around. */
HC_KERNEL void restrain(mixer_knowledge *knowledge) {
    any32 *numbers = (any32 *)knowledge;
    for (size_t i = 0; i < sizeof *knowledge / sizeof *numbers; i++)
        numbers[i] = hc_clamp(numbers[i], -(1 << 30), 1 << 30);
}

HC_KERNEL hc_lanes highest_row(const hc_lanes rows[4]) {
    return hc_lanes_max(hc_lanes_max(rows[0], rows[1]), hc_lanes_max(rows[2], rows[3]));
}

/* `state` and `belief` are further inputs to the network. */
HC_KERNEL hc_lanes ask_network(mixer *m, hc_lanes state, hc_lanes belief) {
    hc_lanes *in = m->network.inputs[m->network.step];
    in[0] = m->rows[0];
    in[1] = m->hit;
    in[2] = m->best;
    in[3] = m->bits;
    in[4] = m->recent;
    in[5] = state;
    in[6] = hc_lanes_shift_right(belief, 4);
    return network_apply(&m->network);
}

/* `extra` is added to the weights. */
HC_KERNEL void mixer_predict(mixer *m, mixer_knowledge *knowledge, const opinions *all, hc_lanes extra,
                             int32_t logits[4]) {
    const hc_wide *own = knowledge->weights[all->grade];
    hc_lanes weights = hc_wide_narrow(hc_wide_shift_right(own[0], 16), hc_wide_shift_right(own[1], 16));
    weights = hc_lanes_add(hc_lanes_clamp(weights, -16383, 16383), hc_lanes_clamp(extra, -16383, 16383));
    uint32_t sums[4];
    hc_lanes_dot4(m->weights = weights, m->rows, sums);
    m->biases[0] = knowledge->by_neighbours[hc_min(all->grade / 4, 2)][all->around >> 2 & 63];
    m->biases[1] = knowledge->by_misses[all->grade][all->misses & 63];
    m->biases[2] = knowledge->by_codons[hc_min(all->grade / 4, 2)][all->around];
    for (unsigned row = 0; row < 4; row++) {
        uint32_t bias = (uint32_t)m->biases[0][row] + (uint32_t)m->biases[1][row] + (uint32_t)m->biases[2][row];
        logits[row] = ((int32_t)sums[row] >> 13) + ((int32_t)bias >> BIAS_BITS);
    }
}

/* Returns the bits, in 2048ths, that a whole unit more of each weight would have saved. */
HC_KERNEL hc_lanes mixer_learn(mixer *m, mixer_knowledge *knowledge, const opinions *all, const int errors[4],
                               int rate) {
    hc_lanes gain = hc_lanes_all(0), zipped[2];
    /* For each bias, and for the weights. A guide seldom misses, so each miss has to teach more. */
    static const int guided[] = {128, 16, 64, 8}, copied[] = {4, 4, 4, 16};
    const int *paces = all->grade >= GRADES / 2 ? guided : copied;
    for (unsigned row = 0; row < 4; row++) {
        gain = hc_lanes_add(gain, hc_lanes_multiply(hc_lanes_shift_left(m->rows[row], 1), hc_lanes_all(errors[row])));
        int step = (errors[row] * rate + 2048) >> 12;
        for (unsigned i = 0; i < BIASES; i++)
            m->biases[i][row] = (int32_t)((uint32_t)m->biases[i][row] + (uint32_t)(step * paces[i]));
    }
    hc_lanes_zip(gain, hc_lanes_all(0), zipped);
    hc_wide *own = knowledge->weights[all->grade];
    for (unsigned i = 0; i < 2; i++)
        own[i] = hc_wide_add(own[i], hc_wide_products(zipped[i], hc_lanes_all(rate * paces[BIASES] / 16)));
    return hc_lanes_clamp(gain, -MOST_ERROR, MOST_ERROR);
}

/* Updates how the experts have done. `row` is the one that came true, and `base` its base. */
HC_KERNEL void mixer_review(mixer *m, unsigned row, unsigned base, int error, hc_lanes gain) {
    static const int16_t rates[HC_LANES] = {4096, 4096, 4096, 4096, 2048,  2048, 2048, 2048,
                                            512,  512,  512,  512,  16384, 4096, 1024, 256};
    hc_lanes said = m->rows[row], highest = highest_row(m->rows), unit = hc_lanes_all(UNIT);
    hc_lanes spoke = hc_lanes_greater(highest, hc_lanes_all(8));
    hc_lanes hit = hc_lanes_subtract(hc_lanes_and(hc_lanes_equal(said, highest), unit), hc_lanes_all(UNIT / 3));
    hc_lanes best = hc_lanes_and(hc_lanes_equal(said, hc_lanes_all(hc_lanes_highest(said))), unit);
    hc_lanes rate = hc_lanes_and(spoke, hc_lanes_all(2048));
    m->hit = hc_lanes_approach(m->hit, hit, rate);
    m->best = hc_lanes_approach(m->best, best, hc_lanes_all(4096));
    m->bits = hc_lanes_approach(m->bits, hc_lanes_shift_left(hc_lanes_clamp(gain, -4095, 4095), 1), hc_lanes_all(1024));
    static const int16_t bases[HC_LANES] = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 4, 4, 4, 4};
    hc_lanes seen = hc_lanes_and(hc_lanes_equal(hc_lanes_load(bases), hc_lanes_all((int)base)), unit);
    hc_lanes missed =
        hc_lanes_and(hc_lanes_equal(hc_lanes_load(bases), hc_lanes_all(4)), hc_lanes_all(error / 16 - UNIT / 4));
    hc_lanes target = hc_lanes_subtract(hc_lanes_add(seen, missed), hc_lanes_all(UNIT / 4));
    m->recent = hc_lanes_approach(m->recent, target, hc_lanes_load(rates));
}

#endif
