/* What all chunks remember together: the bases of earlier rounds, where each word stood, and what followed each
 * context. It changes between rounds alone, so chunks may read it side by side. */
#ifndef CODECS_NEURAL_MEMORY_H
#define CODECS_NEURAL_MEMORY_H

#include "base/packed.h"
#include "base/workers.h"
#include "codecs/light/bases.h"

/* Places count from so many zero bases before the first, and as many follow the last, so that no read needs a test. */
#define HC_MARGIN 256
#define HC_DIRECT_TABLES 2
#define HC_SEED_TABLES 2

/* The latest places at which words of one length ended, on either strand. */
typedef struct {
    uint32_t *slots; /* a place, above a bit for its strand; 0 if free */
    unsigned length;
    unsigned bucket_bits;
    unsigned ways;       /* slots in a bucket */
    unsigned sparseness; /* one word in 2 to this power is kept */
} hc_seeds;

typedef struct {
    uint8_t *bases;
    uint64_t end; /* the place after the last */
    struct {
        uint8_t (*counts)[4];
        unsigned order;
    } direct[HC_DIRECT_TABLES];
    struct {
        uint16_t *counts; /* four bits for each base */
        unsigned order;
        unsigned bits;
    } hashed;
    hc_seeds seeds[HC_SEED_TABLES];
} hc_memory;

typedef struct {
    uint64_t start, end;
} hc_places;

/* Sizes the tables to the places up to `end`, and leaves out those that none of the parts needs. False if memory runs
 * out. Free it either way. */
bool hc_memory_start(hc_memory *memory, uint64_t end, unsigned parts);
void hc_memory_free(hc_memory *memory);

/* Enters stretches of `bases` into the tables. */
void hc_memory_absorb(hc_memory *memory, hc_workers *workers, const hc_places *stretches, size_t count);

/* A context has its newest base in the lowest bits, so that those which can come next share a cache line. */
HC_INLINE uint8_t *hc_direct_counts(const hc_memory *memory, unsigned table, uint64_t context) {
    return memory->direct[table].counts[context & ((UINT64_C(1) << 2 * memory->direct[table].order) - 1)];
}

HC_INLINE uint16_t *hc_hashed_counts(const hc_memory *memory, uint64_t context) {
    uint64_t older = (context & ((UINT64_C(1) << 2 * memory->hashed.order) - 1)) >> 2;
    return &memory->hashed.counts[hc_scatter(older, memory->hashed.bits) ^ (context & 3)];
}

/* The bucket of the word that the strands end with, above a bit for which of them names it. It is 0 for a word that is
 * not kept. */
HC_INLINE uint32_t hc_seed_of(const hc_seeds *seeds, hc_strands strands) {
    unsigned spare = 64 - 2 * seeds->length;
    uint64_t forward = strands.forward >> spare, reverse = strands.reverse << spare >> spare;
    uint64_t hash = hc_scatter(hc_min(forward, reverse), seeds->bucket_bits + seeds->sparseness);
    return hash >> seeds->bucket_bits ? 0 : (uint32_t)hash << 1 | (reverse < forward);
}

HC_INLINE uint32_t *hc_seed_bucket(const hc_seeds *seeds, uint32_t seed) {
    return seeds->slots + (size_t)(seed >> 1) * seeds->ways;
}

#endif
