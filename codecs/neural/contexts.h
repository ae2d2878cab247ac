/* The experts that count what came after a context: in the shared memory, and lately in this chunk. */
#ifndef CODECS_NEURAL_CONTEXTS_H
#define CODECS_NEURAL_CONTEXTS_H

#include "codecs/neural/engine.h"

#define SHORT_ORDER 2
#define LOCAL_BITS 16
/* Of the last 16 guesses. */
#define MOST_TOLERATED 8

typedef struct {
    uint16_t shares[1 << 2 * SHORT_ORDER][4]; /* in 16384ths; they follow the local composition */
    uint8_t latest[1 << LOCAL_BITS][4];       /* fading counts, after the last eight bases */

    /* A context that takes its own guess for each base, so that it outlasts a substitution, until too many fail. */
    uint64_t tolerant;
    unsigned guess;
    uint16_t misses;
} context_model;

HC_INLINE unsigned nibble(unsigned counts, unsigned base) { return counts >> 4 * base & 15; }

/* The commonest base, or 4 if there is none. */
HC_INLINE unsigned commonest(unsigned counts) {
    unsigned best = 0;
    for (unsigned base = 0; base < 4; base++) best = (unsigned)hc_max(best, nibble(counts, base) << 2 | base);
    return best >> 2 ? best & 3 : 4;
}

/* `context` is that of the base `seen`, with the newest in the lowest bits. */
HC_INLINE void contexts_learn(context_model *model, uint64_t context, unsigned seen) {
    uint16_t *shares = model->shares[context % HC_COUNT_OF(model->shares)];
    for (unsigned base = 0; base < 4; base++)
        shares[base] = (uint16_t)(shares[base] + (((base == seen) * 16384 - shares[base]) >> 5));
    uint8_t *latest = model->latest[context % HC_COUNT_OF(model->latest)];
    uint32_t counts = hc_load32(latest);
    hc_store32(latest, counts - (counts >> 2 & 0x3F3F3F3F) + (60U << 8 * seen));
}

HC_INLINE void tolerant_learn(context_model *model, const hc_memory *memory, uint64_t context, unsigned seen) {
    unsigned own = *hc_hashed_counts(memory, model->tolerant), guess = commonest(own);
    if (guess == 4 || nibble(own, seen) == nibble(own, guess) || nibble(own, guess) < 2) guess = seen;
    model->misses = (uint16_t)(model->misses << 1 | (guess != seen || !own));
    model->tolerant = model->tolerant << 2 | guess;
    if (hc_count_bits(model->misses) > MOST_TOLERATED) model->tolerant = context << 2 | seen;
}

#endif
