/* From the log-odds of the four bases, in 1024ths of a bit, to their shares of the coder's range. */
#ifndef CODECS_NEURAL_SOFTMAX_H
#define CODECS_NEURAL_SOFTMAX_H

#include "codecs/range.h"

#define LOGIT_BITS 10
/* No base is less likely than the likeliest by more bits than this. */
#define LOGIT_RANGE 20
#define IMPOSSIBLE (-(1 << 24))

HC_INLINE void softmax(const int32_t logits[4], uint32_t bounds[5]) {
    int32_t highest = logits[0];
    for (unsigned i = 1; i < 4; i++) highest = logits[i] > highest ? logits[i] : highest;
    bounds[0] = 0;
    for (unsigned i = 0; i < 4; i++) {
        uint32_t below = (uint32_t)hc_min((uint32_t)(highest - logits[i]), LOGIT_RANGE << LOGIT_BITS);
        /* 2^-x from 0 to 1 is a parabola, to within 0.3%. */
        uint32_t part = below & 1023, mass = (1U << 24) - part * (11004 - (part * 2812 >> 10));
        bounds[i + 1] = bounds[i] + (mass >> (below >> LOGIT_BITS));
    }
}

/* What each base turned out to be, less its probability, in 32768ths. */
HC_INLINE void softmax_errors(const uint32_t bounds[5], unsigned seen, int errors[4]) {
    uint64_t unit = ((uint64_t)INT16_MAX << 32) / bounds[4];
    for (unsigned i = 0; i < 4; i++)
        errors[i] = (i == seen) * INT16_MAX - (int)(((bounds[i + 1] - bounds[i]) * unit + (1U << 31)) >> 32);
}

#endif
