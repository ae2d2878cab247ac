/* Following earlier copies of the bases being coded, on either strand and through substitutions. A table of short
 * words proposes places, and one is taken if its last 32 bases agree better than those of a copy already followed. */
#ifndef CODECS_LIGHT_REPEATS_H
#define CODECS_LIGHT_REPEATS_H

#include "codecs/light/bases.h"

/* A copy's penalty counts its misses among the last 32 bases, the newer half twice; unrelated DNA has about 36. It is
 * taken below the first bound and dropped above the second: looser finds more distant copies, and more false ones. */
#define ADOPT_BELOW 17
#define DROP_ABOVE 29
/* Words are this much longer than it takes to have one for each base. Shorter ones find weaker copies but are sooner
 * overwritten by chance. */
#define WORD_MARGIN 1
#define SHORTEST_WORD 8
#define MOST_TABLE_BITS 22

#define COPIES 2
/* A word is looked up this many bases after it was read, by when its slot is in the cache. */
#define LOOKUP_DELAY 2
#define NO_COPY 64
/* Places count from this many zero bases before the first, so that a window never starts before the array. */
#define LEAD 64
#define EVEN_BITS UINT64_C(0x5555555555555555)

typedef struct {
    uint64_t source; /* the place of the base that predicts the next */
    uint64_t misses; /* in the even bits, the newest lowest */
    unsigned penalty;
    bool reverse;
} copy;

typedef struct {
    copy copies[COPIES]; /* the better first */
    uint64_t *words;     /* the bases so far, packed */
    uint64_t place;      /* of the next base */
    uint32_t *table;     /* the place after each word's last occurrence, or 0 */
    uint32_t waiting[LOOKUP_DELAY];
    unsigned word_length, table_bits;
} repeat_model;

/* Afterwards, free `words` and `table`. False if memory runs out. */
HC_INLINE bool repeats_start(repeat_model *model, uint64_t count) {
    unsigned width = (unsigned)hc_min(hc_bit_width(count), MOST_TABLE_BITS);
    *model = (repeat_model){.place = LEAD, .table_bits = width + (width < 18)};
    model->word_length = (unsigned)hc_max(SHORTEST_WORD, (width + 1) / 2 + WORD_MARGIN);
    for (unsigned i = 0; i < COPIES; i++) model->copies[i].penalty = NO_COPY;
    model->words = calloc((LEAD + count) / 32 + 2, sizeof *model->words);
    model->table = hc_allocate((size_t)1 << model->table_bits, sizeof *model->table);
    if (model->table) memset(model->table, 0, sizeof *model->table << model->table_bits);
    return model->words && model->table;
}

HC_INLINE unsigned expected_base(const repeat_model *model, const copy *from) {
    return (unsigned)(model->words[from->source / 32] >> from->source % 32 * 2 & 3) ^ (3U * from->reverse);
}

HC_INLINE uint64_t window_from(const repeat_model *model, uint64_t place) {
    const uint64_t *words = model->words + place / 32;
    unsigned shift = place % 32 * 2;
    return words[0] >> shift | words[1] << 1 << (63 - shift);
}

HC_INLINE uint64_t differing_bases(uint64_t a, uint64_t b) { return ((a ^ b) | (a ^ b) >> 1) & EVEN_BITS; }

HC_INLINE uint64_t reverse_bases(uint64_t bases) {
    bases = (bases & UINT64_C(0x3333333333333333)) << 2 | (bases >> 2 & UINT64_C(0x3333333333333333));
    bases = (bases & UINT64_C(0x0F0F0F0F0F0F0F0F)) << 4 | (bases >> 4 & UINT64_C(0x0F0F0F0F0F0F0F0F));
    return __builtin_bswap64(bases);
}

HC_INLINE unsigned penalty_of(uint64_t misses) { return hc_count_bits(misses | (uint32_t)misses << 1); }

HC_INLINE void offer(repeat_model *model, uint64_t source, uint64_t misses, bool reverse) {
    unsigned penalty = penalty_of(misses);
    if (HC_LIKELY(penalty >= hc_min(ADOPT_BELOW, model->copies[COPIES - 1].penalty))) return;
    for (unsigned i = 0; i < COPIES; i++)
        if (model->copies[i].source == source && model->copies[i].reverse == reverse) return;
    model->copies[COPIES - 1] = (copy){source, misses, penalty, reverse};
}

/* A word and its reverse complement share a slot, so the place in it is tried both ways. */
HC_INLINE void look_up(repeat_model *model, hc_strands strands) {
    uint32_t *waiting = &model->waiting[model->place % LOOKUP_DELAY];
    uint64_t found = model->table[*waiting];
    model->table[*waiting] = (uint32_t)(model->place - LOOKUP_DELAY);
    if (found >= LEAD) {
        uint64_t ahead = found + LOOKUP_DELAY, behind = found - model->word_length - LOOKUP_DELAY;
        offer(model, ahead, reverse_bases(differing_bases(window_from(model, ahead - 32), strands.forward)), false);
        offer(model, behind - 1, differing_bases(window_from(model, behind), strands.reverse), true);
    }

    unsigned spare = 64 - 2 * model->word_length;
    uint64_t word = hc_min(strands.forward >> spare, strands.reverse << spare >> spare);
    *waiting = (uint32_t)(word * UINT64_C(0x9E3779B97F4A7C15) >> (64 - model->table_bits));
    __builtin_prefetch(&model->table[*waiting]);
}

HC_INLINE void follow(const repeat_model *model, copy *from, unsigned seen) {
    if (from->penalty == NO_COPY) return;
    from->misses = from->misses << 2 | (expected_base(model, from) != seen);
    from->penalty = penalty_of(from->misses);
    from->source = from->reverse ? from->source - 1 : from->source + 1;
    if (from->penalty > DROP_ABOVE || from->source == 0) *from = (copy){.penalty = NO_COPY};
}

/* `strands` end with the base just seen. */
HC_INLINE void repeats_learn(repeat_model *model, hc_strands strands) {
    unsigned seen = (unsigned)(strands.forward >> 62);
    model->words[model->place / 32] |= (uint64_t)seen << model->place % 32 * 2;
    model->place++;
    for (unsigned i = 0; i < COPIES; i++) follow(model, &model->copies[i], seen);
    look_up(model, strands);
    if (model->copies[1].penalty < model->copies[0].penalty) {
        copy better = model->copies[1];
        model->copies[1] = model->copies[0];
        model->copies[0] = better;
    }
}

#endif
