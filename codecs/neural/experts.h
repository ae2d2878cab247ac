/* Gathers what each expert says of the next base, as log-odds in a lane of its own.
 *
 * The four rows are not A, C, G and T but changes to the lead, the base that the guide or the best copy expects: none,
 * a transversion, the transition, the other transversion. So what is learned of one base holds for all. */
#ifndef CODECS_NEURAL_EXPERTS_H
#define CODECS_NEURAL_EXPERTS_H

#include "codecs/light/frames.h"
#include "codecs/neural/contexts.h"
#include "codecs/neural/copies.h"

enum {
    /* These give counts or chances, */
    EXPERT_FRAMES,
    EXPERT_SHORT,
    EXPERT_LATEST,
    EXPERT_DIRECT,
    EXPERT_HASHED = EXPERT_DIRECT + HC_DIRECT_TABLES,
    EXPERT_TOLERANT,
    EXPERT_VOTES,
    EXPERT_GUIDE = EXPERT_VOTES + VOTES,
    /* and these log-odds. */
    EXPERT_STATIC,
    EXPERT_DYNAMIC,
    EXPERT_LEAD,
    EXPERT_TRANSITION,
    EXPERT_SYNONYM,
    EXPERTS
};

_Static_assert(EXPERTS == HC_LANES, "an expert is a lane");

#define MOST_LOGIT 8191
#define GRADES 16
/* Added to each count, in which an occurrence is 16, so that few count for little. */
#define COUNT_PRIOR 24
#define LONG_COUNT_PRIOR 8

typedef struct {
    hc_lanes counts[4]; /* from 1 on */
    hc_lanes logits[4]; /* added to their logarithms */
    unsigned lead;
    unsigned around; /* two bases seen, the lead, and the two that are expected after it; the newest on top */
    unsigned misses; /* of whatever gives the lead, the newest lowest */
    unsigned grade;  /* how good that is: 0 without a lead, and the upper half for guides */
} opinions;

HC_INLINE void say(hc_lanes rows[4], unsigned expert, unsigned row, unsigned value) {
    hc_lane_set(&rows[row], expert, (int)value);
}

HC_INLINE void say_logits(opinions *all, unsigned expert, const int32_t logits[4]) {
    int32_t mean = (logits[0] + logits[1] + logits[2] + logits[3]) / 4;
    for (unsigned row = 0; row < 4; row++)
        hc_lane_set(&all->logits[row], expert, hc_clamp(logits[row ^ all->lead] - mean, -MOST_LOGIT, MOST_LOGIT));
}

HC_INLINE void ask_contexts(opinions *all, const context_model *model, const hc_memory *memory, uint64_t context) {
    const uint16_t *shares = model->shares[context % HC_COUNT_OF(model->shares)];
    const uint8_t *latest = model->latest[context % HC_COUNT_OF(model->latest)];
    for (unsigned row = 0; row < 4; row++) {
        unsigned base = row ^ all->lead;
        say(all->counts, EXPERT_SHORT, row, shares[base] + 64U);
        say(all->counts, EXPERT_LATEST, row, latest[base] + COUNT_PRIOR);
        for (unsigned i = 0; i < HC_DIRECT_TABLES; i++)
            say(all->counts, EXPERT_DIRECT + i, row, 16U * hc_direct_counts(memory, i, context)[base] + COUNT_PRIOR);
    }
}

HC_INLINE void ask_long_contexts(opinions *all, const context_model *model, const hc_memory *memory, uint64_t context) {
    for (unsigned expert = EXPERT_HASHED; expert <= EXPERT_TOLERANT; expert++, context = model->tolerant) {
        unsigned counts = *hc_hashed_counts(memory, context);
        for (unsigned row = 0; row < 4; row++)
            say(all->counts, expert, row, 16 * nibble(counts, row ^ all->lead) + LONG_COUNT_PRIOR);
    }
}

HC_KERNEL void ask_copies(opinions *all, const copy_model *model) {
    uint32_t votes[VOTES][4];
    copies_vote(model, all->lead, votes);
    static const unsigned priors[VOTES] = {8, 16, 192};
    for (unsigned kind = 0; kind < VOTES; kind++)
        for (unsigned row = 0; row < 4; row++)
            say(all->counts, EXPERT_VOTES + kind, row, votes[kind][row] + priors[kind]);
}

/* In a gene, a copy differs mostly where that keeps the amino acid. */
HC_KERNEL void ask_frames(opinions *all, frame_model *frames, uint64_t context, const uint16_t synonyms[4]) {
    static const int16_t bits[HC_LANES] = {1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 0};
    frames_predict(frames, context);
    hc_lanes silent[4];
    for (unsigned row = 0; row < 4; row++) {
        say(all->counts, EXPERT_FRAMES, row, (frames->masses[row ^ all->lead] >> 17 & 0x3FFF) + 1);
        silent[row] = hc_lanes_greater(hc_lanes_and(hc_lanes_all(synonyms[row]), hc_lanes_load(bits)), hc_lanes_all(0));
    }
    uint32_t beliefs[4];
    hc_lanes_dot4(frames->belief, silent, beliefs);
    for (unsigned row = 0; row < 4; row++)
        say(all->logits, EXPERT_SYNONYM, row, all->grade ? -beliefs[row] / 16 % 4096 : 0);
}

/* Sets the rows of log-odds, each expert's with a mean of zero. */
HC_KERNEL void weigh_opinions(const opinions *all, hc_lanes rows[4]) {
    hc_lanes mean = hc_lanes_all(0);
    for (unsigned row = 0; row < 4; row++) {
        rows[row] = hc_lanes_add(hc_lanes_log2(hc_lanes_max(all->counts[row], hc_lanes_all(1))), all->logits[row]);
        mean = hc_lanes_add(mean, hc_lanes_shift_right(rows[row], 2));
    }
    for (unsigned row = 0; row < 4; row++)
        rows[row] = hc_lanes_clamp(hc_lanes_subtract(rows[row], mean), -MOST_LOGIT, MOST_LOGIT);
}

#endif
