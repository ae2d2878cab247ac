/* Between the rounds of rounds.c and the model, which is compiled once for each kind of lanes.
 *
 * The bases are cut into chunks, each with its own coder and its own copy of the model. In a round every chunk codes
 * its next few thousand bases. Between rounds the bases go into the shared memory, and the models are passed on. */
#ifndef CODECS_NEURAL_ENGINE_H
#define CODECS_NEURAL_ENGINE_H

#include "codecs/neural/memory.h"
#include "codecs/neural/neural.h"

#define HC_LONGEST_ROUND 32768

#define HC_TOKENS 10
#define HC_TOKEN_VALUES 64
#define HC_TOKEN_WIDTH 32
/* Bytes, as it is stored: the embeddings and then the output weights. */
#define HC_TOKEN_MODEL_SIZE ((size_t)(HC_TOKENS * HC_TOKEN_VALUES + 4) * HC_TOKEN_WIDTH)

/* From public.bin, which datasets/train.c wrote. It is part of the format: another would need another part. */
extern const uint8_t hc_public_model[HC_TOKEN_MODEL_SIZE];

typedef struct {
    unsigned parts;
    hc_memory memory;
    uint64_t first;        /* the place of the first base to code: a multiple of four */
    const uint8_t *in;     /* those bases, when encoding */
    const uint8_t *guides; /* or NULL */
    const uint8_t *tokens; /* the public or the private model */
} hc_neural_job;

typedef struct {
    hc_places round;     /* it starts on a multiple of four */
    uint64_t experience; /* the bases that its model has learned from */
    hc_coder coder;
    hc_buffer coded;
    void *model;
    /* The memory's bases from HC_MARGIN before the round to as far after it, with those of the round added. */
    uint8_t recent[(HC_LONGEST_ROUND + 2 * HC_MARGIN) / 4 + HC_SLACK];
} hc_chunk;

typedef struct {
    /* NULL if memory runs out. */
    void *(*create)(const hc_neural_job *job);
    void (*release)(void *model);
    /* Learns the genes' ways from known bases, without coding them. */
    void (*prime)(void *model, hc_strand bases);
    void (*code_round)(const hc_neural_job *job, hc_chunk *chunk);
    /* Gives each of `count` chunks the mean of what the first `learners` know. */
    void (*pass)(hc_chunk *chunks, size_t learners, size_t count);
    /* Trains a stored token model on `steps` bases from all over the strand. False if memory runs out. */
    bool (*train)(uint8_t *tokens, hc_strand bases, uint64_t steps);
} hc_neural_kernel;

extern const hc_neural_kernel hc_neural_portable, hc_neural_avx2;

HC_INLINE const hc_neural_kernel *hc_neural_kernel_for(hc_cpu cpu) {
#if HC_HAVE_AVX2
    if (cpu == HC_CPU_AVX2) return &hc_neural_avx2;
#endif
    (void)cpu;
    return &hc_neural_portable;
}

#endif
