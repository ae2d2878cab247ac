/* A fully connected layer that learns by gradient descent, in batches. Its sizes count runs of 16 lanes, and are
 * constants wherever it is used.
 *
 * A weight is kept in 32 bits, in which small steps add up, and used in its upper 16, where one is 8192. */
#ifndef CODECS_NEURAL_LAYER_H
#define CODECS_NEURAL_LAYER_H

#include "codecs/neural/wide.h"

#define BATCH 8
#define MOST_OUTPUTS 4

#define UNROLLED _Pragma("GCC unroll 8")

/* For each input, its weight in each output. */
#define LAYER_WEIGHTS(inputs, outputs) ((size_t)HC_LANES * (inputs)*2 * (outputs))
/* The same as they are used: those of two inputs, zipped. */
#define LAYER_PAIRS(inputs, outputs) (LAYER_WEIGHTS(inputs, outputs) / 2)

HC_KERNEL void layer_refresh(const hc_wide *weights, hc_lanes *pairs, size_t inputs, size_t outputs) {
    for (size_t pair = 0; pair < inputs * HC_LANES / 2; pair++, weights += 4 * outputs)
        for (size_t i = 0; i < 2 * outputs; i++) *pairs++ = hc_wide_zip_tops(weights[i], weights[2 * outputs + i]);
}

HC_KERNEL void layer_apply(const hc_lanes *pairs, const hc_lanes *in, size_t inputs, hc_lanes *out, size_t outputs,
                           int shift) {
    hc_wide sums[2 * MOST_OUTPUTS];
    UNROLLED for (size_t i = 0; i < 2 * outputs; i++) sums[i] =
        hc_wide_products(hc_lanes_all(1 << (shift - 2)), hc_lanes_all(1));
    UNROLLED for (size_t pair = 0; pair < inputs * HC_LANES / 2; pair++, pairs += 2 * outputs) {
        hc_lanes both = hc_lanes_pair(in, pair);
        UNROLLED for (size_t i = 0; i < 2 * outputs; i++) sums[i] =
            hc_wide_add(sums[i], hc_wide_products(both, pairs[i]));
    }
    UNROLLED for (size_t i = 0; i < outputs; i++) out[i] =
        hc_wide_narrow(hc_wide_shift_right(sums[2 * i], shift), hc_wide_shift_right(sums[2 * i + 1], shift));
}

/* Zips the runs of a batch, two steps at a time. */
HC_KERNEL void zip_batch(const hc_lanes *batch, size_t width, hc_lanes *zipped) {
    for (size_t step = 0; step < BATCH; step += 2)
        for (size_t i = 0; i < width; i++)
            hc_lanes_zip(batch[step * width + i], batch[(step + 1) * width + i], &zipped[step * width + 2 * i]);
}

/* Adds to each weight the products of its input and its output's error over a zipped batch, shifted right. */
HC_KERNEL void layer_learn(hc_wide *weights, hc_lanes *pairs, const hc_lanes *in, size_t inputs, const hc_lanes *errors,
                           size_t outputs, int shift) {
    for (size_t pair = 0; pair < inputs * HC_LANES / 2; pair++, weights += 4 * outputs, pairs += 2 * outputs) {
        hc_lanes values[2][BATCH / 2];
        UNROLLED for (size_t i = 0; i < BATCH; i++) values[i % 2][i / 2] =
            hc_lanes_pair(in + i / 2 * 2 * inputs, 2 * pair + i % 2);
        UNROLLED for (size_t i = 0; i < 2 * outputs; i++) {
            hc_wide both[2];
            UNROLLED for (size_t side = 0; side < 2; side++) {
                hc_wide sum = hc_wide_products(values[side][0], errors[i]);
                UNROLLED for (size_t step = 1; step < BATCH / 2; step++) sum =
                    hc_wide_add(sum, hc_wide_products(values[side][step], errors[step * 2 * outputs + i]));
                hc_wide *weight = &weights[side * 2 * outputs + i];
                *weight = both[side] = hc_wide_add(*weight, hc_wide_shift_right(sum, shift));
            }
            pairs[i] = hc_wide_zip_tops(both[0], both[1]);
        }
    }
}

#endif
