/* The network that says how far to trust each expert for the base at hand: one hidden layer, rectified.
 *
 * Inputs and hidden units count one as 2048, and the outputs, which are added to the experts' weights, as 8192. */
#ifndef CODECS_NEURAL_NETWORK_H
#define CODECS_NEURAL_NETWORK_H

#include "codecs/neural/layer.h"

#define INPUTS 7
#define HIDDEN 2
#define MOST_ACTIVATION 8191
#define MOST_ERROR 16383

typedef struct {
    hc_wide first[LAYER_WEIGHTS(INPUTS, HIDDEN)];
    hc_wide second[LAYER_WEIGHTS(HIDDEN, 1)];
    hc_wide back[LAYER_WEIGHTS(1, HIDDEN)]; /* `second` transposed; it takes the same steps */
} network_weights;

typedef struct {
    hc_lanes first[LAYER_PAIRS(INPUTS, HIDDEN)], second[LAYER_PAIRS(HIDDEN, 1)], back[LAYER_PAIRS(1, HIDDEN)];
    hc_lanes inputs[BATCH][INPUTS], hidden[BATCH][HIDDEN], hidden_errors[BATCH][HIDDEN], errors[BATCH];
    unsigned step; /* in the batch */
    int slowness;  /* each step up halves the learning rate */
} network;

/* The weights must be zero. The outputs stay so until something has been learned. */
HC_INLINE void network_start(network_weights *weights) {
    for (size_t i = 0; i < sizeof weights->first / 4; i++)
        hc_store32((char *)weights->first + 4 * i, (uint32_t)hc_jitter(i, 1200) << 16);
}

HC_KERNEL void network_refresh(network *net, const network_weights *weights) {
    layer_refresh(weights->first, net->first, INPUTS, HIDDEN);
    layer_refresh(weights->second, net->second, HIDDEN, 1);
    layer_refresh(weights->back, net->back, 1, HIDDEN);
}

/* From net->inputs[net->step], which the caller fills. */
HC_KERNEL hc_lanes network_apply(network *net) {
    hc_lanes *hidden = net->hidden[net->step], out;
    layer_apply(net->first, net->inputs[net->step], INPUTS, hidden, HIDDEN, 13);
    for (unsigned i = 0; i < HIDDEN; i++) hidden[i] = hc_lanes_clamp(hidden[i], 0, MOST_ACTIVATION);
    layer_apply(net->second, hidden, HIDDEN, &out, 1, 11);
    return out;
}

HC_KERNEL void learn_batch(network *net, network_weights *weights) {
    hc_lanes inputs[BATCH * INPUTS], hidden[BATCH * HIDDEN], hidden_errors[BATCH * HIDDEN], errors[BATCH];
    zip_batch((const hc_lanes *)net->inputs, INPUTS, inputs);
    zip_batch((const hc_lanes *)net->hidden, HIDDEN, hidden);
    zip_batch((const hc_lanes *)net->hidden_errors, HIDDEN, hidden_errors);
    zip_batch(net->errors, 1, errors);
    layer_learn(weights->first, net->first, inputs, INPUTS, hidden_errors, HIDDEN, net->slowness);
    layer_learn(weights->second, net->second, hidden, HIDDEN, errors, 1, net->slowness);
    layer_learn(weights->back, net->back, errors, 1, hidden, HIDDEN, net->slowness);
}

/* `errors` are the bits that a whole unit more of each output would have saved, in 2048ths. */
HC_KERNEL void network_learn(network *net, network_weights *weights, hc_lanes errors) {
    hc_lanes *hidden_errors = net->hidden_errors[net->step];
    net->errors[net->step] = errors;
    layer_apply(net->back, &net->errors[net->step], 1, hidden_errors, HIDDEN, 11);
    for (unsigned i = 0; i < HIDDEN; i++)
        hidden_errors[i] = hc_lanes_and(hc_lanes_clamp(hidden_errors[i], -MOST_ERROR, MOST_ERROR),
                                        hc_lanes_greater(net->hidden[net->step][i], hc_lanes_all(0)));
    if (++net->step < BATCH) return;
    net->step = 0;
    learn_batch(net, weights);
}

#endif
