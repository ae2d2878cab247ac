/* The functions of an hc_neural_kernel. */
#ifndef CODECS_NEURAL_KERNEL_H
#define CODECS_NEURAL_KERNEL_H

#include "codecs/neural/model.h"

#if defined(HC_LANES_AVX2) && HC_HAVE_AVX2
#define KERNEL_FUNCTION static HC_AVX2
#else
#define KERNEL_FUNCTION static
#endif

/* Training goes through stretches of this many bases in a scattered order, ever more slowly. */
#define LESSON 64
#define FIRST_TRAINING_RATE 128
#define LAST_TRAINING_RATE 16

static void release(void *model) {
    if (model) free(((chunk_model *)model)->frames.fine);
    free(model);
}

KERNEL_FUNCTION void *create(const hc_neural_job *job) {
    chunk_model *model = hc_lanes_allocate(sizeof *model);
    if (!model) return NULL;
    memset(model, 0, sizeof *model);
    start_model(model, job);
    if (frames_start(&model->frames, job->memory.end)) return model;
    release(model);
    return NULL;
}

KERNEL_FUNCTION void prime(void *model, hc_strand bases) {
    frame_model *frames = &((chunk_model *)model)->frames;
    hc_strands strands = {0, UINT64_MAX};
    for (uint64_t i = 0; i < bases.count; i++) {
        hc_strands before = strands;
        frames_predict(frames, before.forward);
        hc_strands_add(&strands, hc_packed_base(bases.data, i));
        frames_learn(frames, before, strands, true);
    }
}

KERNEL_FUNCTION void code_round(const hc_neural_job *job, hc_chunk *chunk) { run_round(job, chunk); }

typedef int16_t __attribute__((may_alias)) any16;

#define MEAN_BLOCK 16

/* Sets `size` bytes in each of `count` places to the mean of the first `learners`, as numbers of `width` bytes. */
HC_KERNEL void average(void *const *places, size_t learners, size_t count, size_t size, size_t width) {
    int64_t unit = (int64_t)hc_divide_up(1 << 24, learners);
    for (size_t at = 0; at < size / width; at += MEAN_BLOCK) {
        int64_t sums[MEAN_BLOCK] = {0};
        for (size_t from = 0; from < learners; from++)
            for (size_t i = 0; i < MEAN_BLOCK; i++)
                sums[i] += width == 2 ? ((any16 *)places[from])[at + i] : ((any32 *)places[from])[at + i];
        for (size_t i = 0; i < MEAN_BLOCK; i++) {
            /* Halves go up and down in turn, or small weights would drift. */
            int64_t mean = (sums[i] * unit + (1 << 23) - (sums[i] >> 1 & 1)) >> 24;
            if (width == 2) ((any16 *)*places)[at + i] = (int16_t)mean;
            if (width == 4) ((any32 *)*places)[at + i] = (int32_t)mean;
        }
    }
    for (size_t to = 1; to < count; to++) memcpy(places[to], *places, size);
}

KERNEL_FUNCTION void pass(hc_chunk *chunks, size_t learners, size_t count) {
    void *places[4][HC_MOST_CHUNKS] = {0};
    const chunk_model *first = chunks->model;
    for (size_t i = 0; i < count; i++) {
        chunk_model *model = chunks[i].model;
        places[0][i] = &model->knowledge;
        places[1][i] = &model->dynamic;
        places[2][i] = model->frames.coarse;
        places[3][i] = model->frames.fine;
    }
    average(places[0], learners, count, sizeof first->knowledge, 4);
    average(places[1], learners, count, sizeof first->dynamic, 2);
    average(places[2], learners, count, sizeof first->frames.coarse, 2);
    average(places[3], learners, count, sizeof(frame_row) << 2 * first->frames.order, 2);
    for (size_t i = 0; i < count; i++) {
        chunk_model *model = chunks[i].model;
        network_refresh(&model->mixer.network, &model->knowledge.network);
    }
}

KERNEL_FUNCTION bool train(uint8_t *tokens, hc_strand bases, uint64_t steps) {
    token_model *model = hc_lanes_allocate(sizeof *model);
    if (!model) return false;
    tokens_load(model, tokens);
    for (uint64_t done = 0; done < steps && bases.count > HC_WORD_BASES + LESSON; done += LESSON) {
        int rate = FIRST_TRAINING_RATE - (int)((FIRST_TRAINING_RATE - LAST_TRAINING_RATE) * done / steps);
        uint64_t start = hc_scatter(done / LESSON, 32) * (bases.count - HC_WORD_BASES - LESSON) >> 32, context = 0;
        bases.reversed = done / LESSON & 1;
        for (uint64_t at = start; at < start + HC_WORD_BASES + LESSON; at++) {
            unsigned base = hc_strand_base(bases, at);
            if (at >= start + HC_WORD_BASES) {
                token_state state;
                int32_t logits[4];
                uint32_t bounds[5];
                int errors[4];
                tokens_predict(model, context, &state, logits);
                softmax(logits, bounds);
                softmax_errors(bounds, base, errors);
                tokens_learn(model, context, &state, errors, rate);
            }
            context = context >> 2 | (uint64_t)base << 62;
        }
    }
    tokens_store(model, tokens);
    free(model);
    return true;
}

#endif
