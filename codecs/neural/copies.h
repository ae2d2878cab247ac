/* Following many earlier copies of the bases at once, on either strand, each in a lane, as XM and JARVIS do. Seeds
 * propose them; a copy's record says how much its vote counts; and one that slips is looked for a few bases aside. */
#ifndef CODECS_NEURAL_COPIES_H
#define CODECS_NEURAL_COPIES_H

#include "codecs/lanes.h"
#include "codecs/neural/engine.h"

#define COPY_RUNS 2
#define COPIES (COPY_RUNS * HC_LANES)
#define VOTES 3
/* A lane holds its copy's next eight bases, and is filled again this often. */
#define REFILL 4
#define NEAREST_COPY 8
/* A seed is looked up a base after it was read, and its places are tried a base after that: each is in the cache by
 * then. */
#define SEED_DELAY 2
#define MOST_CANDIDATES 16
#define LOCAL_SEED_LENGTH 9
#define LOCAL_SEED_BITS 16
#define MOST_SLIP 12
/* A candidate is taken with no more misses than this in 32 bases, its seed included; unrelated DNA has about 15. */
#define MOST_MISSES 11
#define FEWEST_HITS 10

/* Shares of hits, in 32768ths. A copy is dropped below the first, and is worth a look aside above the second: lower
 * follows older repeats, and takes longer. */
#define HOPELESS 13000
#define WORTHY 14000
/* How far a good lasting record excuses a bad recent one. */
#define EXCUSE 6000
#define AFTER_SLIP 20000
/* How fast the three shares move, and what each counts towards a copy's rank. */
#define FAST_RATE 6144
#define SLOW_RATE 1024
#define LASTING_RATE 384
#define FAST_WEIGHT 6000
#define SLOW_WEIGHT 14000
#define LASTING_WEIGHT 12000

/* A copy is known by its diagonal, above a bit that is set for the other strand: the place being coded less the
 * copy's own, or on the other strand their sum. None is 0. */
typedef uint32_t diagonal;

typedef struct {
    hc_lanes ahead[COPY_RUNS], misses[COPY_RUNS], alive[COPY_RUNS];
    hc_lanes fast[COPY_RUNS], slow[COPY_RUNS], lasting[COPY_RUNS]; /* shares of hits, over about 5, 30 and 90 bases */
    diagonal diagonals[COPIES];
    unsigned best; /* its lane */
    int best_rank;

    uint32_t seeds[HC_SEED_TABLES + 1]; /* the last is of `local` */
    diagonal candidates[MOST_CANDIDATES];
    unsigned candidate_count;
    hc_seeds local; /* short words of this chunk, up to the very last */
    uint32_t local_slots[1 << LOCAL_SEED_BITS];
} copy_model;

/* Where a chunk stands, and the bases that it may see. */
typedef struct {
    const hc_memory *memory;
    const uint8_t *recent;
    uint64_t recent_start, recent_span; /* the places from which a word may be read in `recent` */
    uint64_t place;
    uint64_t run; /* bases since the last restart */
    hc_strands strands;
} view;

HC_INLINE uint64_t word_at(const view *v, uint64_t place) {
    bool recent = place - v->recent_start < v->recent_span;
    return hc_packed_word(recent ? v->recent : v->memory->bases, recent ? place - v->recent_start : place);
}

HC_INLINE uint64_t source_of(diagonal copy, uint64_t place) {
    return copy & 1 ? (copy >> 1) - place : place - (uint64_t)((int32_t)copy >> 1);
}

HC_INLINE bool in_reach(const view *v, diagonal copy) {
    return source_of(copy, v->place) - HC_MARGIN / 2 < v->memory->end;
}

/* What the copy has for the 32 places from `place` on. */
HC_INLINE uint64_t copied_word(const view *v, diagonal copy, uint64_t place) {
    uint64_t word = word_at(v, source_of(copy, place) - (copy & 1 ? HC_WORD_BASES - 1 : 0));
    return copy & 1 ? hc_word_reverse_complement(word) : word;
}

/* How good each copy is, from 0 for a free lane, with its lane in the low bits. */
HC_KERNEL hc_lanes ranks_of(const copy_model *model, unsigned run) {
    static const int16_t lanes[HC_LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    hc_lanes sum = hc_lanes_add(hc_lanes_multiply(model->slow[run], hc_lanes_all(SLOW_WEIGHT)),
                                hc_lanes_add(hc_lanes_multiply(model->fast[run], hc_lanes_all(FAST_WEIGHT)),
                                             hc_lanes_multiply(model->lasting[run], hc_lanes_all(LASTING_WEIGHT))));
    return hc_lanes_add(hc_lanes_and(hc_lanes_and(sum, model->alive[run]), hc_lanes_all(-COPIES)),
                        hc_lanes_add(hc_lanes_load(lanes), hc_lanes_all((int)run * HC_LANES)));
}

HC_INLINE void drop_copy(copy_model *model, unsigned lane) {
    model->diagonals[lane] = 0;
    hc_lane_set(model->alive, lane, 0);
}

HC_KERNEL bool is_followed(const copy_model *model, diagonal copy) {
    unsigned found = 0;
    _Pragma("GCC unroll 1") for (unsigned i = 0; i < COPIES; i++) found |= model->diagonals[i] == copy;
    return found;
}

typedef struct {
    int fast, slow, lasting;
} copy_record;

/* The new copy takes the place of the worst, if it is better. */
HC_KERNEL void adopt(copy_model *model, const view *v, diagonal copy, copy_record record) {
    hc_lanes lowest = ranks_of(model, 0);
    for (unsigned run = 1; run < COPY_RUNS; run++) lowest = hc_lanes_min(lowest, ranks_of(model, run));
    int worst = -hc_lanes_highest(hc_lanes_subtract(hc_lanes_all(0), lowest));
    if (worst > (record.slow + record.lasting) / 2) return;
    unsigned lane = (unsigned)worst % COPIES;
    model->diagonals[lane] = copy;
    hc_lane_set(model->ahead, lane, (uint16_t)copied_word(v, copy, v->place));
    hc_lane_set(model->misses, lane, 0);
    hc_lane_set(model->alive, lane, -1);
    hc_lane_set(model->fast, lane, record.fast);
    hc_lane_set(model->slow, lane, record.slow);
    hc_lane_set(model->lasting, lane, record.lasting);
}

/* A share of hits in 32768ths, drawn towards that of chance as if by so many more bases. */
HC_INLINE int share_of(unsigned bases, unsigned misses, unsigned doubt) {
    return (int)(((bases - misses) * 32767 + doubt * 8192) / (bases + doubt));
}

HC_KERNEL void try_candidate(copy_model *model, const view *v, diagonal copy) {
    unsigned seen = (unsigned)hc_min(v->run, HC_WORD_BASES);
    uint64_t wrong = hc_word_mismatches(copied_word(v, copy, v->place - HC_WORD_BASES), v->strands.forward);
    unsigned misses = hc_count_bits(wrong & ~hc_low_bits(2 * (uint64_t)(HC_WORD_BASES - seen)));
    if (HC_LIKELY(misses * 32 > MOST_MISSES * seen || misses + FEWEST_HITS > seen) || is_followed(model, copy)) return;
    uint64_t start = v->place - 2 * (uint64_t)HC_WORD_BASES;
    unsigned older = hc_count_bits(hc_word_mismatches(copied_word(v, copy, start), word_at(v, start)));
    int slow = share_of(seen, misses, 12);
    int lasting = v->run < 2 * (uint64_t)HC_WORD_BASES ? share_of(seen, misses, 3)
                                                       : share_of(2 * HC_WORD_BASES, misses + older, 3);
    adopt(model, v, copy, (copy_record){share_of(8, hc_count_bits(wrong >> 48), 2), slow, lasting});
}

/* The low bit of each base of `word` that is the one so far `back` from the newest. */
HC_INLINE uint64_t alike(uint64_t word, uint64_t forward, unsigned back) {
    return (hc_word_mismatches(word, (forward >> (62 - 2 * back) & 3) * HC_EVERY_BASE) ^ HC_EVERY_BASE) << 2 * back;
}

/* After an insertion or deletion, the newest bases agree with a neighbouring diagonal: three of them for a slip of up
 * to two, and four for a longer one. */
HC_KERNEL void look_aside(copy_model *model, const view *v, unsigned lane) {
    const unsigned middle = 2 * (HC_WORD_BASES - 1 - MOST_SLIP); /* the bit of the newest base, without a slip */
    diagonal copy = model->diagonals[lane];
    uint64_t word = copied_word(v, copy, v->place - HC_WORD_BASES + MOST_SLIP), forward = v->strands.forward;
    uint64_t ends = alike(word, forward, 0) & alike(word, forward, 1) & alike(word, forward, 2) &
                    (alike(word, forward, 3) | UINT64_C(0x155) << (middle - 4));
    for (ends &= ~hc_low_bits(middle - 2 * MOST_SLIP); ends; ends &= ends - 1) {
        diagonal other = copy + middle - hc_lowest_bit(ends);
        if ((!(other & 1) && other < 2 * NEAREST_COPY) || !in_reach(v, other) || is_followed(model, other)) continue;
        int lasting = (int)hc_lane(model->lasting, lane);
        adopt(model, v, other, (copy_record){AFTER_SLIP, lasting, lasting});
    }
}

/* Turns the places that were filed under a seed, read a base ago, into candidates for the next base. */
HC_INLINE void gather(copy_model *model, const view *v, const hc_seeds *seeds, uint32_t seed) {
    const uint32_t *bucket = hc_seed_bucket(seeds, seed);
    uint32_t end = (uint32_t)v->place + 1 - SEED_DELAY;
    for (unsigned i = 0; i < seeds->ways && bucket[i]; i++) {
        uint32_t other_end = bucket[i] >> 1, distance = end - other_end;
        if (HC_UNLIKELY(distance - 1 < NEAREST_COPY)) distance *= (NEAREST_COPY - 1) / distance + 1;
        diagonal copy = (bucket[i] ^ seed) & 1 ? (end + other_end - seeds->length - 1) << 1 | 1 : distance << 1;
        model->candidates[model->candidate_count++] = copy;
    }
}

HC_KERNEL void find_copies(copy_model *model, const view *v) {
    for (unsigned i = 0; i < model->candidate_count; i++) try_candidate(model, v, model->candidates[i]);
    model->candidate_count = 0;
    for (unsigned i = 0; i <= HC_SEED_TABLES; i++) {
        const hc_seeds *seeds = i < HC_SEED_TABLES ? &v->memory->seeds[i] : &model->local;
        uint32_t seed = model->seeds[i];
        if (seed) gather(model, v, seeds, seed);
        if (i == HC_SEED_TABLES) *hc_seed_bucket(seeds, seed) = (uint32_t)(v->place - 1) << 1 | (seed & 1);
        model->seeds[i] = hc_seed_of(seeds, v->strands);
    }
}

HC_KERNEL void refill(copy_model *model, const view *v) {
    for (unsigned run = 0; run < COPY_RUNS; run++) {
        hc_lanes hopeless = hc_lanes_greater(
            hc_lanes_all(HOPELESS),
            hc_lanes_max(model->slow[run], hc_lanes_subtract(model->lasting[run], hc_lanes_all(EXCUSE))));
        uint32_t dropped = hc_lanes_negative(hopeless);
        for (uint32_t left = hc_lanes_negative(model->alive[run]); left; left &= left - 1) {
            unsigned lane = run * HC_LANES + hc_lowest_bit(left) / 2;
            if (HC_UNLIKELY(dropped & left & -left || !in_reach(v, model->diagonals[lane]))) {
                drop_copy(model, lane);
            } else {
                hc_lane_set(model->ahead, lane, (uint16_t)copied_word(v, model->diagonals[lane], v->place));
            }
        }
    }
}

HC_KERNEL void copies_restart(copy_model *model) {
    for (unsigned lane = 0; lane < COPIES; lane++) drop_copy(model, lane);
    model->best_rank = 0;
}

/* The view has moved past the base `seen`. */
HC_KERNEL void copies_learn(copy_model *model, const view *v, unsigned seen) {
    uint32_t slipping[COPY_RUNS];
    for (unsigned run = 0; run < COPY_RUNS; run++) {
        hc_lanes hit = hc_lanes_equal(hc_lanes_and(model->ahead[run], hc_lanes_all(3)), hc_lanes_all((int)seen));
        hc_lanes target = hc_lanes_and(hit, hc_lanes_all(HC_LANE_ONE));
        model->ahead[run] = hc_lanes_shift_right(model->ahead[run], 2);
        model->misses[run] =
            hc_lanes_add(hc_lanes_shift_left(model->misses[run], 1), hc_lanes_add(hit, hc_lanes_all(1)));
        model->fast[run] = hc_lanes_approach(model->fast[run], target, hc_lanes_all(FAST_RATE));
        model->slow[run] = hc_lanes_approach(model->slow[run], target, hc_lanes_all(SLOW_RATE));
        model->lasting[run] = hc_lanes_approach(model->lasting[run], target, hc_lanes_all(LASTING_RATE));
        hc_lanes fallen = hc_lanes_greater(model->lasting[run], model->fast[run]);
        hc_lanes worthy = hc_lanes_greater(model->lasting[run], hc_lanes_all(WORTHY));
        slipping[run] = hc_lanes_negative(hc_lanes_and(
            hc_lanes_and(fallen, worthy), hc_lanes_and(model->alive[run], hc_lanes_equal(hit, hc_lanes_all(0)))));
    }
    if (v->place % REFILL == 0) refill(model, v);
    for (unsigned run = 0; run < COPY_RUNS; run++)
        for (uint32_t left = slipping[run] & hc_lanes_negative(model->alive[run]); left; left &= left - 1)
            look_aside(model, v, run * HC_LANES + hc_lowest_bit(left) / 2);
    find_copies(model, v);

    hc_lanes ranks = ranks_of(model, 0);
    for (unsigned run = 1; run < COPY_RUNS; run++) ranks = hc_lanes_max(ranks, ranks_of(model, run));
    int highest = hc_lanes_highest(ranks);
    model->best = (unsigned)highest % COPIES;
    model->best_rank = highest - (int)model->best;
}

HC_KERNEL hc_lanes squared(hc_lanes value, unsigned times) {
    _Pragma("GCC unroll 8") for (unsigned i = 0; i < times; i++) value = hc_lanes_multiply(value, value);
    return value;
}

/* Three counts of the votes for each base, as changed by `lead`, in 512ths of a perfect copy's: by the long record, by
 * the short one, and by how near a copy comes to the best. */
HC_KERNEL void copies_vote(const copy_model *model, unsigned lead, uint32_t votes[VOTES][4]) {
    memset(votes, 0, sizeof(uint32_t[VOTES][4]));
    for (unsigned run = 0; run < COPY_RUNS; run++) {
        hc_lanes expected = hc_lanes_and(model->ahead[run], hc_lanes_all(3)), rows[4];
        for (unsigned i = 0; i < 4; i++)
            rows[i] = hc_lanes_and(hc_lanes_equal(expected, hc_lanes_all((int)(i ^ lead))), model->alive[run]);
        hc_lanes behind = hc_lanes_add(hc_lanes_and(ranks_of(model, run), hc_lanes_all(-COPIES)),
                                       hc_lanes_all(HC_LANE_ONE - model->best_rank));
        hc_lanes weights[VOTES] = {squared(hc_lanes_multiply(model->slow[run], model->lasting[run]), 2),
                                   squared(hc_lanes_multiply(model->slow[run], model->fast[run]), 2),
                                   squared(behind, 5)};
        for (unsigned kind = 0; kind < VOTES; kind++) {
            uint32_t sums[4];
            hc_lanes_dot4(weights[kind], rows, sums);
            for (unsigned i = 0; i < 4; i++) votes[kind][i] -= sums[i];
        }
    }
    for (unsigned kind = 0; kind < VOTES; kind++)
        for (unsigned i = 0; i < 4; i++) votes[kind][i] >>= 6;
}

#endif
