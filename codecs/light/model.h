/* The light model, compiled once for each kind of lanes.
 *
 * A base is two decisions: purine or pyrimidine, then which of the two, so the commonest substitutions upset only
 * the second. Each mixes, as log-odds, the frame model, the copies being followed, and the bases that last came after
 * the same long context. */
#ifndef CODECS_LIGHT_MODEL_H
#define CODECS_LIGHT_MODEL_H

#include "codecs/light/frames.h"
#include "codecs/light/repeats.h"
#include "codecs/logistic.h"

/* How fast the mixer's weights and the learned log-odds move: higher adapts sooner, but is noisier. */
#define MIXER_RATE 6
#define COPY_RATE 24
#define HISTORY_RATE 8
/* The long context has this many bases more than it takes to have a context for each base, up to the limit. */
#define HISTORY_MARGIN 0
#define LONGEST_HISTORY_ORDER 11
/* Bases that a copy predicts with a lower penalty than this teach the frame model nothing new. */
#define TEACH_FROM 3

#define WEIGHT_ONE 65536
#define WEIGHT_LIMIT (4 * WEIGHT_ONE)
/* Learned log-odds keep this many bits below the units of logistic.h. */
#define ODDS_BITS 12

enum {
    DECISIONS = 3,   /* the first, and the second after each outcome of the first */
    HISTORIES = 128, /* up to three bases behind a leading 1 */
    PENALTIES = NO_COPY / 2 + 1,
    GRADES = 8, /* coarser steps of penalty */
    RECENT_MISSES = 8
};

typedef struct {
    frame_model frames;
    repeat_model repeats;
    uint8_t *histories; /* by long context */
    unsigned history_order;

    /* By the grade of the best copy, which tells how far to trust the rest. */
    int32_t frame_weights[GRADES][2];
    int32_t history_odds[GRADES / 2][HISTORIES][DECISIONS];
    /* The log-odds that a copy adds to its own guess: by its last misses, and by how the two copies compare. */
    int32_t miss_odds[COPIES][PENALTIES][RECENT_MISSES][2];
    int32_t pair_odds[COPIES][GRADES][GRADES][2][2];
} base_model;

HC_INLINE unsigned grade_of(const copy *from) { return (unsigned)hc_min((from->penalty + 3) / 5, GRADES - 1); }

HC_INLINE void start_odds(base_model *model) {
    for (unsigned grade = 0; grade < GRADES; grade++)
        model->frame_weights[grade][0] = model->frame_weights[grade][1] = WEIGHT_ONE;
    for (unsigned i = 0; i < COPIES; i++) {
        for (unsigned half = 0; half <= DROP_ABOVE / 2; half++) {
            /* Falls from about 5 bits for a perfect copy to none for one that is about to be dropped. */
            int32_t odds = (hc_log2(DROP_ABOVE + 1) - hc_log2(2 * half + 1)) << (ODDS_BITS - i);
            for (unsigned recent = 0; recent < RECENT_MISSES; recent++)
                model->miss_odds[i][half][recent][0] = model->miss_odds[i][half][recent][1] = odds;
        }
    }
}

HC_INLINE void free_model(base_model *model) {
    free(model->frames.fine);
    free(model->repeats.words);
    free(model->repeats.table);
    free(model->histories);
    free(model);
}

HC_KERNEL base_model *create_model(uint64_t count) {
    base_model *model = hc_lanes_allocate(sizeof *model);
    if (!model) return NULL;
    memset(model, 0, sizeof *model);
    model->history_order = (unsigned)hc_min(LONGEST_HISTORY_ORDER, hc_bit_width(count) / 2 + 1 + HISTORY_MARGIN);
    size_t contexts = (size_t)1 << 2 * model->history_order;
    model->histories = hc_allocate(contexts, 1);
    if (!model->histories || !frames_start(&model->frames, count) || !repeats_start(&model->repeats, count)) {
        free_model(model);
        return NULL;
    }
    memset(model->histories, 1, contexts);
    start_odds(model);
    return model;
}

HC_INLINE void nudge(int32_t *odds, int change) {
    *odds = hc_clamp(*odds + change, -(HC_LOGIT_LIMIT << ODDS_BITS), HC_LOGIT_LIMIT << ODDS_BITS);
}

/* Codes the low bit of a base if `second` is 0, and otherwise its high bit, given the `low` one. */
HC_INLINE unsigned code_decision(hc_coder *coder, base_model *model, unsigned history, unsigned second, unsigned low,
                                 unsigned bit) {
    const uint32_t *masses = model->frames.masses;
    uint32_t zero = second ? masses[low] : masses[0] + masses[2],
             one = second ? masses[2 + low] : masses[1] + masses[3];
    int frame_odds = hc_log2(one | 1) - hc_log2(zero | 1);

    const copy *copies = model->repeats.copies;
    unsigned grade = grade_of(&copies[0]);
    int32_t *weight = &model->frame_weights[grade][second];
    int32_t *history_odds = &model->history_odds[grade / 2][history][second + low];
    int32_t sum = frame_odds * (*weight >> 4) + *history_odds;

    int32_t *by_misses[COPIES], *by_pair[COPIES];
    int votes[COPIES];
    unsigned followed = (copies[0].penalty != NO_COPY) + 0U + (copies[1].penalty != NO_COPY);
    for (unsigned i = 0; i < followed; i++) {
        unsigned expected = expected_base(&model->repeats, &copies[i]);
        unsigned agreed = followed == COPIES && expected == expected_base(&model->repeats, &copies[1 - i]);
        /* The base just before, and those a codon and two codons back, where silent changes line up. */
        uint64_t misses = copies[i].misses;
        unsigned recent = (unsigned)((misses & 1) | (misses >> 3 & 2) | (misses >> 8 & 4));
        by_misses[i] = &model->miss_odds[i][copies[i].penalty / 2][recent][second];
        by_pair[i] = &model->pair_odds[i][grade][grade_of(&copies[1])][agreed][second];
        votes[i] = ((int)(expected >> second & 1) * 2 - 1) * (!second | ((expected & 1) == low));
        sum += votes[i] * (*by_misses[i] + *by_pair[i]);
    }

    unsigned probability = hc_squash(sum >> ODDS_BITS);
    bit = hc_code_bit(coder, probability, bit);

    int error = (int)(bit << HC_PROBABILITY_BITS) - (int)probability;
    *weight = hc_clamp(*weight + (((error >> 4) * frame_odds * MIXER_RATE + (1 << 14)) >> 15), 0, WEIGHT_LIMIT);
    nudge(history_odds, (error * HISTORY_RATE + 128) >> 8);
    for (unsigned i = 0; i < followed; i++) {
        int change = votes[i] * ((error * COPY_RATE + 64) >> 7);
        nudge(by_misses[i], change);
        nudge(by_pair[i], change);
    }
    return bit;
}

HC_INLINE void add_to_history(uint8_t *history, unsigned base) {
    unsigned longer = (unsigned)*history << 2 | base;
    *history = (uint8_t)(longer < HISTORIES ? longer : (longer & 63) | 64);
}

HC_KERNEL void run_model(hc_coder *coder, base_model *model, hc_light_bases bases) {
    hc_strands strands = {0, UINT64_MAX};
    unsigned width = 2 * model->history_order;
    uint64_t mask = hc_low_bits(width);
    uint8_t *histories = model->histories;
    for (uint64_t i = 0; i < bases.count; i++) {
        unsigned base = coder->decoding ? 0 : bases.in[i / 4] >> i % 4 * 2 & 3;
        /* With the newest base lowest, the contexts that can come three bases on share a cache line. */
        uint8_t *history = &histories[~strands.reverse & mask];
        __builtin_prefetch(&histories[~strands.reverse << 6 & mask]);
        frames_predict(&model->frames, strands.forward);
        unsigned low = code_decision(coder, model, *history, 0, 0, base & 1);
        base = low | code_decision(coder, model, *history, 1, low, base >> 1) << 1;

        hc_strands before = strands;
        hc_strands_add(&strands, base);
        add_to_history(history, base);
        frames_learn(&model->frames, before, strands, model->repeats.copies[0].penalty >= TEACH_FROM);
        repeats_learn(&model->repeats, strands);
    }
}

HC_KERNEL bool code_bases(hc_coder coder, hc_light_bases bases) {
    base_model *model = create_model(bases.count);
    if (!model) return false;
    run_model(&coder, model, bases);
    hc_coder_finish(&coder);
    if (coder.decoding) memcpy(bases.out, model->repeats.words + LEAD / 32, hc_divide_up(bases.count, 4));
    free_model(model);
    return true;
}

#endif
