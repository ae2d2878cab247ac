/* The model of a chunk, and its way through a round. */
#ifndef CODECS_NEURAL_MODEL_H
#define CODECS_NEURAL_MODEL_H

#include "codecs/logistic.h"
#include "codecs/neural/mixer.h"
#include "codecs/neural/tokens.h"

#define GUIDE_RATES 3
/* Bases that a copy of this rank predicts teach the frame model nothing new. */
#define WELL_KNOWN 29000

typedef struct {
    /* What is passed from chunk to chunk. */
    mixer_knowledge knowledge;
    token_model dynamic;
    frame_model frames;

    token_model fixed;
    uint16_t synonyms[1024][4];
    mixer mixer;
    opinions opinions;
    context_model contexts;
    copy_model copies;
    hc_strands strands;
    uint64_t run;
    unsigned guide_misses;
    int guide_rates[GUIDE_RATES]; /* of misses, in 2^24ths, over ever more bases */
    int variable;                 /* likewise the share of known sites */
    int rate, token_rate;
} chunk_model;

HC_KERNEL void start_model(chunk_model *model, const hc_neural_job *job) {
    mixer_start(&model->knowledge, job->parts);
    network_refresh(&model->mixer.network, &model->knowledge.network);
    tokens_load(&model->fixed, job->tokens);
    /* The dynamic model learns what the others miss, so it starts with their features and no opinion. */
    memcpy(model->dynamic.embeddings, model->fixed.embeddings, sizeof model->fixed.embeddings);
    hc_codon_synonyms(model->synonyms);
    model->copies.local = (hc_seeds){model->copies.local_slots, LOCAL_SEED_LENGTH, LOCAL_SEED_BITS, 1, 0};
    model->strands.reverse = UINT64_MAX;
    for (unsigned i = 0; i < GUIDE_RATES; i++) model->guide_rates[i] = 1 << 19;
}

/* Learning is half as fast for each fourfold experience, down to a floor. */
HC_INLINE void set_rates(chunk_model *model, uint64_t experience) {
    int age = (int)hc_bit_width(experience >> 14) / 2;
    model->mixer.network.slowness = hc_clamp(1 + age, 2, 6);
    model->rate = hc_clamp(512 >> age, 32, 512);
    model->token_rate = hc_clamp(128 >> age, 16, 128);
}

HC_INLINE void choose_lead(chunk_model *model, const uint8_t *guide) {
    opinions *all = &model->opinions;
    const copy_model *copies = &model->copies;
    unsigned ahead = 0;
    all->misses = all->grade = 0;
    if (*guide & HC_GUIDE_EXPECTED) {
        ahead = (guide[0] & 3U) | (guide[1] & 3U) << 2 | (guide[2] & 3U) << 4;
        all->misses = model->guide_misses;
        all->grade =
            GRADES - 1 - (unsigned)hc_clamp((int)hc_bit_width((uint32_t)model->guide_rates[1]) - 16, 0, GRADES / 2 - 1);
    } else if (copies->best_rank) {
        ahead = hc_lane(copies->ahead, copies->best) & 63;
        all->misses = hc_lane(copies->misses, copies->best);
        all->grade = (unsigned)hc_clamp((copies->best_rank - 14000) / 2400, 1, GRADES / 2 - 1);
    }
    all->lead = ahead & 3;
    all->around = ahead << 4 | (unsigned)(model->strands.forward >> 60);
    say(all->logits, EXPERT_LEAD, 0, all->grade ? 2048 : 0);
    say(all->logits, EXPERT_TRANSITION, 2, all->grade ? 2048 : 0);
    unsigned missed = (unsigned)(model->guide_rates[1] + model->guide_rates[2]) / 3 >> 10;
    for (unsigned row = 0; row < 4; row++)
        say(all->counts, EXPERT_GUIDE, row,
            !(*guide & HC_GUIDE_EXPECTED) ? 0
            : row                         ? missed + 8
                                          : INT16_MAX - 3 * missed);
}

HC_INLINE int log_scale(uint64_t value) { return hc_log2((uint32_t)hc_min(value, INT32_MAX) + 1); }

/* What the network is told of the best copy and of the guide. */
HC_KERNEL hc_lanes describe_state(const chunk_model *model, unsigned guide) {
    const copy_model *copies = &model->copies;
    hc_lanes state = hc_lanes_all(0);
    hc_lane_set(&state, 0, UNIT);
    hc_lane_set(&state, 1, (int)hc_count_bits(model->contexts.misses) * UNIT / 16);
    hc_lane_set(&state, 2, model->run < 256 ? UNIT - log_scale(model->run) : 0);
    if (copies->best_rank) {
        unsigned misses = hc_lane(copies->misses, copies->best);
        hc_lane_set(&state, 3, (int)hc_lane(copies->fast, copies->best) / 8 - UNIT);
        hc_lane_set(&state, 4, (int)hc_lane(copies->slow, copies->best) / 8 - UNIT);
        hc_lane_set(&state, 5, (int)hc_lane(copies->lasting, copies->best) / 8 - UNIT);
        hc_lane_set(&state, 6, 15 * 256 - log_scale(32768 - hc_lane(copies->lasting, copies->best)));
        hc_lane_set(&state, 7, (int)hc_lowest_bit(misses | 1 << 16) * UNIT / 16);
        hc_lane_set(&state, 8, (int)hc_count_bits(misses & 0x4924) * UNIT / 4);
        hc_lane_set(&state, 9,
                    copies->diagonals[copies->best] & 1 ? 0 : UNIT - log_scale(copies->diagonals[copies->best]) / 4);
    }
    if (guide & HC_GUIDE_EXPECTED) {
        for (unsigned i = 0; i < GUIDE_RATES; i++)
            hc_lane_set(&state, 10 + i, 2 * (log_scale((uint64_t)model->guide_rates[i] + 8192) - 19 * 256));
        hc_lane_set(&state, 13, (int)hc_count_bits(model->guide_misses & 0x24924924) * UNIT / 3);
        hc_lane_set(&state, 14, model->variable >> 10 & 8191);
        hc_lane_set(&state, 15, guide & 14 * HC_GUIDE_NOT ? UNIT : -UNIT / 2);
    }
    return state;
}

HC_KERNEL unsigned code_base(chunk_model *model, const hc_neural_job *job, hc_coder *coder, const uint8_t *guide,
                             unsigned base) {
    opinions *all = &model->opinions;
    uint64_t forward = model->strands.forward, context = ~model->strands.reverse;
    unsigned parts = job->parts;
    token_state tokens = {0};
    int32_t logits[4];
    choose_lead(model, guide);
    if (parts & HC_PART_FRAMES) ask_frames(all, &model->frames, forward, model->synonyms[all->around]);
    if (*guide & HC_GUIDE_CERTAIN) return all->lead;
    if (parts & HC_PART_CONTEXTS) ask_contexts(all, &model->contexts, &job->memory, context);
    if (parts & HC_PART_TOLERANT) ask_long_contexts(all, &model->contexts, &job->memory, context);
    if (parts & HC_PART_COPIES) ask_copies(all, &model->copies);
    if (parts & (HC_PART_PUBLIC | HC_PART_PRIVATE)) {
        tokens_predict(&model->fixed, forward, &tokens, logits);
        say_logits(all, EXPERT_STATIC, logits);
    }
    if (parts & HC_PART_DYNAMIC) {
        tokens_predict(&model->dynamic, forward, &tokens, logits);
        say_logits(all, EXPERT_DYNAMIC, logits);
    }

    mixer *m = &model->mixer;
    hc_lanes extra = hc_lanes_all(0);
    weigh_opinions(all, m->rows);
    if (parts & HC_PART_NETWORK) extra = ask_network(m, describe_state(model, *guide), model->frames.belief);
    mixer_predict(m, &model->knowledge, all, extra, logits);
    for (unsigned row = 1; row < 4; row++) logits[row] = *guide & HC_GUIDE_NOT << row ? IMPOSSIBLE : logits[row];
    uint32_t bounds[5];
    softmax(logits, bounds);
    unsigned row = hc_code_of_four(coder, bounds, base ^ all->lead);

    int errors[4];
    softmax_errors(bounds, row, errors);
    hc_lanes gain = mixer_learn(m, &model->knowledge, all, errors, model->rate);
    if (parts & HC_PART_NETWORK) {
        network_learn(&m->network, &model->knowledge.network, gain);
        mixer_review(m, row, row ^ all->lead, errors[row], gain);
    }
    if (parts & HC_PART_DYNAMIC) {
        int by_base[4], weight = hc_clamp((int16_t)hc_lane(&m->weights, EXPERT_DYNAMIC), -8192, 8192);
        for (unsigned i = 0; i < 4; i++) by_base[i ^ all->lead] = errors[i] * weight / 8192;
        tokens_learn(&model->dynamic, forward, &tokens, by_base, model->token_rate);
    }
    return row ^ all->lead;
}

HC_INLINE void follow_guide(chunk_model *model, unsigned guide, unsigned base) {
    bool missed = base != (guide & 3), variable = guide & (14 * HC_GUIDE_NOT | HC_GUIDE_CERTAIN);
    model->guide_misses = model->guide_misses << 1 | missed;
    model->variable += ((variable << 24) - model->variable) >> 6;
    for (int i = 0; i < GUIDE_RATES; i++)
        model->guide_rates[i] += ((missed << 24) - model->guide_rates[i]) >> (6 + 3 * i + (i == 2));
}

/* Asks for all that the next bases will read from the large tables. Done in one go, the waits overlap. */
HC_INLINE void fetch_ahead(const chunk_model *model, const hc_memory *memory, uint64_t place) {
    const copy_model *copies = &model->copies;
    uint64_t context = ~model->strands.reverse;
    if (memory->hashed.counts) {
        __builtin_prefetch(hc_hashed_counts(memory, context << 2));
        __builtin_prefetch(hc_hashed_counts(memory, model->contexts.tolerant << 2));
    }
    for (unsigned i = 0; i < HC_DIRECT_TABLES && memory->direct->counts; i++)
        __builtin_prefetch(hc_direct_counts(memory, i, context << 4));
    for (unsigned i = 0; i < HC_SEED_TABLES && memory->seeds->slots; i++)
        __builtin_prefetch(hc_seed_bucket(&memory->seeds[i], copies->seeds[i]));
    for (unsigned i = 0; i < copies->candidate_count; i++)
        __builtin_prefetch(memory->bases + source_of(copies->candidates[i], place) / 4);
}

HC_KERNEL void run_round(const hc_neural_job *job, hc_chunk *chunk) {
    static const uint8_t unguided[3] = {0};
    chunk_model *model = chunk->model;
    hc_coder coder = chunk->coder;
    view v = {&job->memory,
              chunk->recent,
              chunk->round.start - HC_MARGIN,
              chunk->round.end - chunk->round.start + 2 * (uint64_t)HC_MARGIN - HC_WORD_BASES,
              chunk->round.start,
              model->run,
              model->strands};
    set_rates(model, chunk->experience);
    restrain(&model->knowledge);
    while (v.place < chunk->round.end) {
        const uint8_t *guide = job->guides ? job->guides + (v.place - job->first) : unguided;
        if (*guide & HC_GUIDE_RESTART) {
            copies_restart(&model->copies);
            model->run = 0;
        }
        unsigned base =
            code_base(model, job, &coder, guide, job->in ? hc_packed_base(job->in, v.place - job->first) : 0);
        hc_strands before = model->strands;
        chunk->recent[(v.place - v.recent_start) / 4] |= (uint8_t)(base << v.place % 4 * 2);
        hc_strands_add(&model->strands, base);
        v.strands = model->strands;
        v.run = ++model->run;
        v.place++;
        if (*guide & HC_GUIDE_EXPECTED) follow_guide(model, *guide, base);
        if (job->parts & HC_PART_CONTEXTS) contexts_learn(&model->contexts, ~before.reverse, base);
        if (job->parts & HC_PART_TOLERANT) tolerant_learn(&model->contexts, &job->memory, ~before.reverse, base);
        if (job->parts & HC_PART_FRAMES)
            frames_learn(&model->frames, before, v.strands, model->copies.best_rank < WELL_KNOWN);
        if (job->parts & HC_PART_COPIES) copies_learn(&model->copies, &v, base);
        fetch_ahead(model, &job->memory, v.place);
    }
    chunk->coder = coder;
}

#endif
