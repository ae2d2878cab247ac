/* The model of a transformed chunk, compiled once for each kind of lanes.
 *
 * A byte is coded as two nibbles, each in one step. A counter is a distribution over the 16 values, held as the mass
 * below each, so all of it moves in one operation. Four are blended: a fast and a slow one with no context, and those
 * that the last byte and the one before it select from a shared table. Secondary estimation (SSE) then corrects the
 * one probability that matters most, that of repeating the last byte, by how such bets have gone lately. */
#ifndef CODECS_BWT_MODEL_H
#define CODECS_BWT_MODEL_H

#include "codecs/bwt/chunk.h"
#include "codecs/lanes.h"

/* How far each counter moves towards what it sees, in 32768ths: higher follows change sooner, but is noisier. */
#define FAST_RATE 2500
#define SLOW_RATE 100
#define PAIR_RATE 300
#define SECOND_FAST_RATE 4000
#define SECOND_SLOW_RATE 150
#define SECOND_PAIR_RATE 600
/* The same for the weights and the SSE, as shifts. */
#define WEIGHT_SHIFT 6
#define SSE_SHIFT 8
/* Weights learn from one byte in this many, because that costs as much as the rest of the model. */
#define WEIGHT_PERIOD 8

#define TOTAL_BITS 15
#define TOTAL (1U << TOTAL_BITS)
/* What the model shares out. The rest gives each value a mass of at least 1. */
#define SHARED (TOTAL - HC_LANES)
/* Weights are in 2^32nds. The floor lets a counter that was useless come back. */
#define WEIGHT_FLOOR (1U << 23)

enum { FAST, SLOW, AFTER_LAST, AFTER_SECOND_LAST, COUNTERS };
/* Which nibble this is, and for a second one, which of the last two bytes shares its first. */
enum { FIRST_NIBBLE, UNLIKE_EITHER, LIKE_LAST, LIKE_SECOND_LAST, LIKE_BOTH, STAGES };
enum {
    NODES = 1 + HC_LANES, /* the first nibble, and the second after each first */
    RUN_STATES = 16,      /* which of the last four bytes repeated the one before */
    SSE_STEP_BITS = 10,
    SSE_STEPS = TOTAL >> SSE_STEP_BITS
};

typedef struct {
    uint32_t weights[COUNTERS];
    int32_t corrections[SSE_STEPS]; /* to the mass of a repeat, in 32768ths of a unit */
} run_statistics;

typedef struct {
    hc_lanes above[HC_LANES]; /* HC_LANE_ONE in the lanes above each value: its distribution, were it certain */
    hc_lanes fast[NODES], slow[NODES], after[256][NODES];
    run_statistics runs[RUN_STATES][STAGES];
} chunk_model;

/* What the context selects for one nibble. */
typedef struct {
    hc_lanes *counters[COUNTERS];
    run_statistics *run;
    unsigned repeat; /* the value that would repeat an earlier byte */
    bool second;
} nibble_context;

HC_KERNEL hc_lanes lane_numbers(void) {
    static const int16_t numbers[HC_LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return hc_lanes_load(numbers);
}

HC_KERNEL void start_model(chunk_model *model) {
    for (int value = 0; value < HC_LANES; value++)
        model->above[value] =
            hc_lanes_and(hc_lanes_greater(lane_numbers(), hc_lanes_all(value)), hc_lanes_all(HC_LANE_ONE));
    hc_lanes even = hc_lanes_shift_left(lane_numbers(), TOTAL_BITS - 4);
    for (unsigned node = 0; node < NODES; node++) model->fast[node] = model->slow[node] = even;
    for (unsigned byte = 0; byte < 256; byte++) memcpy(model->after[byte], model->slow, sizeof model->slow);
    for (unsigned state = 0; state < RUN_STATES; state++)
        for (unsigned stage = 0; stage < STAGES; stage++)
            model->runs[state][stage] = (run_statistics){.weights = {3U << 28, 7U << 28, 3U << 28, 3U << 28}};
}

HC_INLINE unsigned mass_of(const hc_lanes *below, unsigned value, unsigned total) {
    unsigned last = -(unsigned)(value == HC_LANES - 1); /* the lane read in that case is 0 */
    return hc_lane(below, (value + 1) % HC_LANES) + (total & last) - hc_lane(below, value);
}

/* Stays below SHARED, as the weights sum to at most 1 and are cut by a 1024th here. */
HC_KERNEL hc_lanes blend(const nibble_context *context) {
    hc_lanes sum = hc_lanes_all(0);
    for (unsigned i = 0; i < COUNTERS; i++)
        sum = hc_lanes_add(sum,
                           hc_lanes_scale(*context->counters[i], hc_lanes_all((int)(context->run->weights[i] >> 16))));
    return hc_lanes_scale(sum, hc_lanes_all(0xFFC0));
}

/* Changes the mass of one value from `mass` to `wanted`, and scales the others to make up for it. */
HC_KERNEL hc_lanes reshape(hc_lanes below, hc_lanes above_value, unsigned mass, unsigned wanted) {
    unsigned factor = (unsigned)hc_min(((SHARED - wanted) << 15) / (SHARED + 1 - mass), UINT16_MAX);
    hc_lanes others = hc_lanes_subtract(below, hc_lanes_and(above_value, hc_lanes_all((int)mass)));
    others = hc_lanes_scale(hc_lanes_shift_left(others, 1), hc_lanes_all((int)factor));
    return hc_lanes_add(others, hc_lanes_and(above_value, hc_lanes_all((int)wanted)));
}

HC_KERNEL unsigned code_value(hc_coder *coder, hc_lanes below, unsigned value) {
    uint64_t step = coder->range >> TOTAL_BITS;
    if (coder->decoding) {
        hc_lanes point = hc_lanes_all((int)hc_min(coder->low / step, TOTAL - 1));
        value = HC_LANES - 1 - hc_lanes_count_greater(below, point);
    }
    hc_coder_narrow(coder, step * hc_lane(&below, value), step * mass_of(&below, value, TOTAL));
    return value;
}

/* Moves each weight towards its counter's share of the mass that `value` got. */
HC_INLINE void learn_weights(const nibble_context *context, unsigned value) {
    uint32_t *weights = context->run->weights, parts[COUNTERS], sum = 0;
    for (unsigned i = 0; i < COUNTERS; i++) {
        parts[i] = (weights[i] >> 16) * (mass_of(context->counters[i], value, TOTAL) + 1);
        sum += parts[i];
    }
    uint64_t unit = ((uint64_t)(UINT32_MAX - COUNTERS * WEIGHT_FLOOR) << 24) / sum;
    for (unsigned i = 0; i < COUNTERS; i++) {
        int64_t share = (int64_t)(parts[i] * unit >> 24) + WEIGHT_FLOOR;
        weights[i] = (uint32_t)(weights[i] + ((share - weights[i]) >> WEIGHT_SHIFT));
    }
}

/* Keeps the lanes in order, since each result is monotonic in the lane and in its target. */
HC_KERNEL void move_counter(hc_lanes *counter, hc_lanes target, int rate) {
    *counter = hc_lanes_add(*counter, hc_lanes_multiply(hc_lanes_subtract(target, *counter), hc_lanes_all(rate)));
}

HC_KERNEL unsigned code_nibble(hc_coder *coder, const chunk_model *model, nibble_context context, bool reweigh,
                               unsigned value) {
    hc_lanes below = blend(&context);
    unsigned mass = mass_of(&below, context.repeat, SHARED);
    int32_t *correction = &context.run->corrections[mass >> SSE_STEP_BITS];
    int estimate = (int)mass + (*correction >> 15);
    unsigned wanted = (unsigned)hc_clamp(estimate, (int)mass / 2, SHARED);
    below = reshape(below, model->above[context.repeat], mass, wanted);
    value = code_value(coder, hc_lanes_add(below, lane_numbers()), value);

    *correction += (((int)SHARED & -(value == context.repeat)) - estimate) * (1 << (15 - SSE_SHIFT));
    if (reweigh) learn_weights(&context, value);
    hc_lanes target = model->above[value];
    move_counter(context.counters[FAST], target, context.second ? SECOND_FAST_RATE : FAST_RATE);
    move_counter(context.counters[SLOW], target, context.second ? SECOND_SLOW_RATE : SLOW_RATE);
    move_counter(context.counters[AFTER_LAST], target, context.second ? SECOND_PAIR_RATE : PAIR_RATE);
    return value;
}

HC_INLINE nibble_context select_counters(chunk_model *model, unsigned last, unsigned second_last, unsigned node) {
    return (nibble_context){.counters = {&model->fast[node], &model->slow[node], &model->after[last][node],
                                         &model->after[second_last][node]},
                            .second = node != 0};
}

HC_INLINE uint8_t rotate(unsigned byte, unsigned count) { return (uint8_t)(byte * 0x101 >> count); }

HC_KERNEL void code_bytes(hc_coder *coder, chunk_model *model, hc_bwt_chunk chunk) {
    /* The low nibble holds the earlier of packed symbols, but the high one says more about a letter. */
    unsigned turn = chunk.bits == 8 ? 4 : 0, last = 0, second_last = 0, run_state = 0;
    for (size_t i = 0; i < chunk.size; i++) {
        unsigned byte = coder->decoding ? 0 : rotate(chunk.data[i], turn);
        bool reweigh = i % WEIGHT_PERIOD == 0;

        nibble_context context = select_counters(model, last, second_last, 0);
        context.run = &model->runs[run_state][FIRST_NIBBLE];
        context.repeat = last & 15;
        unsigned first = code_nibble(coder, model, context, reweigh, byte & 15);

        unsigned likeness = (first == (last & 15)) + 2U * (first == (second_last & 15));
        context = select_counters(model, last, second_last, 1 + first);
        context.run = &model->runs[run_state][UNLIKE_EITHER + likeness];
        context.repeat = (UNLIKE_EITHER + likeness == LIKE_SECOND_LAST ? second_last : last) >> 4;
        byte = first | code_nibble(coder, model, context, reweigh, byte >> 4) << 4;

        if (coder->decoding) chunk.data[i] = rotate(byte, turn);
        run_state = (run_state << 1 | (byte == last)) % RUN_STATES;
        second_last = last;
        last = byte;
    }
}

HC_KERNEL bool code_chunk(hc_coder coder, hc_bwt_chunk chunk) {
    chunk_model *model = hc_lanes_allocate(sizeof *model);
    if (!model) return false;
    start_model(model);
    /* NOLINTNEXTLINE(bugprone-branch-clone): each direction gets a loop of its own, free of the other's tests */
    if (coder.decoding) {
        code_bytes(&coder, model, chunk);
    } else {
        code_bytes(&coder, model, chunk);
    }
    hc_coder_finish(&coder);
    free(model);
    return true;
}

#endif
