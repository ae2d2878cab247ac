/* A token model: the last 30 bases as ten (3, 3)-mers, an embedding for each at each distance, summed and rectified,
 * and from that the log-odds of the next base. The public, the private and the dynamic model all have this shape.
 *
 * Embeddings count one as 2048, and output weights one bit as 8192. */
#ifndef CODECS_NEURAL_TOKENS_H
#define CODECS_NEURAL_TOKENS_H

#include "codecs/lanes.h"
#include "codecs/neural/engine.h"

typedef struct {
    hc_lanes embeddings[HC_TOKENS][HC_TOKEN_VALUES][HC_TOKEN_WIDTH / HC_LANES];
    hc_lanes outputs[HC_TOKEN_WIDTH / HC_LANES][4];
} token_model;

typedef struct {
    hc_lanes at[HC_TOKEN_WIDTH / HC_LANES];
} token_state;

_Static_assert(sizeof(token_model) == 2 * HC_TOKEN_MODEL_SIZE, "a stored weight is a byte");

/* A stored weight lacks this many low bits. */
#define EMBEDDING_LOSS 4
#define OUTPUT_LOSS 6

HC_INLINE int loss_of(unsigned index) {
    return index < HC_TOKENS * HC_TOKEN_VALUES * HC_TOKEN_WIDTH ? EMBEDDING_LOSS : OUTPUT_LOSS;
}

HC_INLINE void tokens_load(token_model *model, const uint8_t *stored) {
    for (unsigned i = 0; i < HC_TOKEN_MODEL_SIZE; i++)
        hc_lane_set((hc_lanes *)model, i, (stored[i] - 128) * (1 << loss_of(i)));
}

HC_INLINE void tokens_store(const token_model *model, uint8_t *stored) {
    for (unsigned i = 0; i < HC_TOKEN_MODEL_SIZE; i++) {
        int weight = (int16_t)hc_lane((const hc_lanes *)model, i), loss = loss_of(i);
        stored[i] = (uint8_t)hc_clamp(((weight + (1 << (loss - 1))) >> loss) + 128, 0, UINT8_MAX);
    }
}

/* `context` has the newest base in its top bits. */
HC_INLINE unsigned token_at(uint64_t context, unsigned index) { return context >> (58 - 6 * index) & 63; }

HC_KERNEL void tokens_predict(const token_model *model, uint64_t context, token_state *state, int32_t logits[4]) {
    uint32_t totals[4] = {0};
    _Pragma("GCC unroll 4") for (unsigned run = 0; run < HC_COUNT_OF(state->at); run++) {
        hc_lanes sum = hc_lanes_all(0);
        _Pragma("GCC unroll 16") for (unsigned i = 0; i < HC_TOKENS; i++) sum =
            hc_lanes_add(sum, model->embeddings[i][token_at(context, i)][run]);
        state->at[run] = hc_lanes_clamp(sum, 0, 8191);
        uint32_t sums[4];
        hc_lanes_dot4(state->at[run], model->outputs[run], sums);
        for (unsigned base = 0; base < 4; base++) totals[base] += sums[base];
    }
    for (unsigned base = 0; base < 4; base++) logits[base] = (int32_t)totals[base] >> 14;
}

/* `errors` are as softmax_errors() gives them. `rate` is in 32768ths. */
HC_KERNEL void tokens_learn(token_model *model, uint64_t context, const token_state *state, const int errors[4],
                            int rate) {
    _Pragma("GCC unroll 4") for (unsigned run = 0; run < HC_COUNT_OF(state->at); run++) {
        hc_lanes step = hc_lanes_all(0), pace = hc_lanes_multiply(state->at[run], hc_lanes_all(rate * 4));
        _Pragma("GCC unroll 4") for (unsigned base = 0; base < 4; base++) {
            hc_lanes error = hc_lanes_all(errors[base]), *weights = &model->outputs[run][base];
            step = hc_lanes_add(step, hc_lanes_multiply(*weights, error));
            *weights = hc_lanes_add(*weights, hc_lanes_multiply(pace, error));
        }
        step = hc_lanes_multiply(step, hc_lanes_all(rate * 8));
        step = hc_lanes_and(step, hc_lanes_greater(state->at[run], hc_lanes_all(0)));
        _Pragma("GCC unroll 16") for (unsigned i = 0; i < HC_TOKENS; i++) {
            hc_lanes *embedding = &model->embeddings[i][token_at(context, i)][run];
            *embedding = hc_lanes_add(*embedding, step);
        }
    }
}

#endif
