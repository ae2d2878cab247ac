#include "codecs/neural/memory.h"

#include "codecs/neural/neural.h"

/* These keep the tables of the largest input under 2 GB. */
#define LONGEST_DIRECT_ORDER 12
#define MOST_HASHED_BITS 28
#define MOST_SEED_BITS 27
#define WAYS 8
#define SHORTEST_SEED 9
/* Short seeds find distant copies, but only the latest few. Long ones find the closest among thousands. */
#define LONG_SEED 20
#define LONG_SEED_SPARSENESS 2
/* So many slots are asked for before the first is changed, so that their cache misses overlap. */
#define STRIDE 64

static void *zeroed(uint64_t count, size_t size, bool *failed) {
    void *table = hc_allocate(count, size);
    if (table) memset(table, 0, count * size);
    *failed |= !table;
    return table;
}

bool hc_memory_start(hc_memory *memory, uint64_t end, unsigned parts) {
    unsigned width = (unsigned)hc_max(hc_bit_width(end), 14), half = (width + 1) / 2; /* 4^half exceeds the places */
    bool failed = false;
    *memory = (hc_memory){.bases = zeroed(hc_packed_size(end + HC_MARGIN), 1, &failed), .end = end};
    for (unsigned i = 0; i < HC_DIRECT_TABLES && parts & HC_PART_CONTEXTS; i++) {
        unsigned order = memory->direct[i].order = (unsigned)hc_min(half - 2, LONGEST_DIRECT_ORDER) - 2 * i;
        memory->direct[i].counts = zeroed(UINT64_C(1) << 2 * order, 4, &failed);
    }
    if (parts & HC_PART_TOLERANT) {
        memory->hashed.order = half + 3;
        memory->hashed.bits = (unsigned)hc_min(width + 2, MOST_HASHED_BITS);
        memory->hashed.counts = zeroed(UINT64_C(1) << memory->hashed.bits, sizeof(uint16_t), &failed);
    }
    if (!(parts & HC_PART_COPIES)) return !failed;
    unsigned bucket_bits = (unsigned)hc_min(width, MOST_SEED_BITS) - 3;
    memory->seeds[0] = (hc_seeds){NULL, (unsigned)hc_max(half - 1, SHORTEST_SEED), bucket_bits, WAYS, 0};
    memory->seeds[1] = (hc_seeds){NULL, LONG_SEED, bucket_bits, 1, LONG_SEED_SPARSENESS};
    for (hc_seeds *seeds = memory->seeds; seeds < memory->seeds + HC_SEED_TABLES; seeds++)
        seeds->slots = zeroed((uint64_t)seeds->ways << seeds->bucket_bits, sizeof(uint32_t), &failed);
    return !failed;
}

void hc_memory_free(hc_memory *memory) {
    free(memory->bases);
    free(memory->hashed.counts);
    for (unsigned i = 0; i < HC_DIRECT_TABLES; i++) free(memory->direct[i].counts);
    for (unsigned i = 0; i < HC_SEED_TABLES; i++) free(memory->seeds[i].slots);
}

/* A base and the context before it, as each strand reads them. */
typedef struct {
    uint64_t contexts[2];
    unsigned bases[2];
} lesson;

HC_INLINE lesson lesson_of(hc_strands strands, unsigned order) {
    uint64_t forward = ~strands.reverse, reverse = ~strands.forward >> (62 - 2 * order);
    return (lesson){{forward >> 2, reverse >> 2}, {forward & 3, reverse & 3}};
}

static void count_direct(const hc_memory *memory, unsigned table, const hc_strands *strands, size_t count) {
    for (size_t i = 0; i < count; i++) {
        lesson next = lesson_of(strands[i], memory->direct[table].order);
        for (unsigned side = 0; side < 2; side++)
            __builtin_prefetch(hc_direct_counts(memory, table, next.contexts[side]));
    }
    for (size_t i = 0; i < count; i++) {
        lesson next = lesson_of(strands[i], memory->direct[table].order);
        for (unsigned side = 0; side < 2; side++) {
            uint8_t *counts = hc_direct_counts(memory, table, next.contexts[side]);
            if (HC_UNLIKELY(++counts[next.bases[side]] == UINT8_MAX))
                hc_store32(counts, hc_load32(counts) >> 1 & 0x7F7F7F7F);
        }
    }
}

static void count_hashed(const hc_memory *memory, const hc_strands *strands, size_t count) {
    uint16_t *slots[2 * STRIDE];
    unsigned shifts[2 * STRIDE];
    for (size_t i = 0; i < count; i++) {
        lesson next = lesson_of(strands[i], memory->hashed.order);
        for (unsigned side = 0; side < 2; side++) {
            __builtin_prefetch(slots[2 * i + side] = hc_hashed_counts(memory, next.contexts[side]));
            shifts[2 * i + side] = 4 * next.bases[side];
        }
    }
    for (size_t i = 0; i < 2 * count; i++) {
        unsigned counts = *slots[i], own = 15U << shifts[i];
        /* A base whose count is full makes the others fade. */
        *slots[i] = (uint16_t)((counts & own) == own ? own | (counts >> 1 & 0x7777) : counts + (1U << shifts[i]));
    }
}

static void enter_seeds(const hc_seeds *seeds, const hc_strands *strands, size_t count, uint64_t first_end) {
    uint32_t found[STRIDE];
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(hc_seed_bucket(seeds, found[i] = hc_seed_of(seeds, strands[i])));
    for (size_t i = 0; i < count; i++) {
        if (!found[i]) continue;
        uint32_t *bucket = hc_seed_bucket(seeds, found[i]);
        if (seeds->ways == WAYS) memmove(bucket + 1, bucket, (WAYS - 1) * sizeof *bucket);
        *bucket = (uint32_t)(first_end + i) << 1 | (found[i] & 1);
    }
}

typedef struct {
    const hc_memory *memory;
    const hc_places *stretches;
    size_t count;
} absorption;

enum {
    HASHED_TABLE,
    FIRST_SEEDS,
    FIRST_DIRECT = FIRST_SEEDS + HC_SEED_TABLES,
    TABLES = FIRST_DIRECT + HC_DIRECT_TABLES
};

static void fill_table(void *context, size_t table) {
    const absorption *work = context;
    const hc_memory *memory = work->memory;
    if (table == HASHED_TABLE  ? !memory->hashed.counts
        : table < FIRST_DIRECT ? !memory->seeds->slots
                               : !memory->direct->counts)
        return;
    for (const hc_places *stretch = work->stretches; stretch < work->stretches + work->count; stretch++) {
        uint64_t before = hc_packed_word(memory->bases, stretch->start - HC_WORD_BASES);
        hc_strands latest = {before, hc_word_reverse_complement(before)}, strands[STRIDE];
        for (uint64_t at = stretch->start; at < stretch->end; at += STRIDE) {
            size_t count = hc_min(STRIDE, stretch->end - at);
            for (size_t i = 0; i < count; i++) {
                hc_strands_add(&latest, hc_packed_base(memory->bases, at + i));
                strands[i] = latest;
            }
            if (table == HASHED_TABLE) {
                count_hashed(memory, strands, count);
            } else if (table < FIRST_DIRECT) {
                enter_seeds(&memory->seeds[table - FIRST_SEEDS], strands, count, at + 1);
            } else {
                count_direct(memory, (unsigned)table - FIRST_DIRECT, strands, count);
            }
        }
    }
}

void hc_memory_absorb(hc_memory *memory, hc_workers *workers, const hc_places *stretches, size_t count) {
    hc_workers_for(workers, TABLES, fill_table, &(absorption){memory, stretches, count});
}
