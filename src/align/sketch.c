#include "align/sketch.h"

#include "base/sort.h"

/* The bases on either side of the middle of a palindrome. */
#define HALF 4
#define BASES_PER_PALINDROME 256
#define USUAL_SIZE 1024
#define WORDS_AT_ONCE 64
#define LARGEST ((size_t)8 * USUAL_SIZE)

/* Sets the low bit of each base of `low` at which a palindrome starts. It works on words and on vectors of them. */
#define FIND_PALINDROMES(found, low, high)                                                                             \
    do {                                                                                                               \
        (found) = (low) ^ ((low) >> (4 * HALF - 2) | (high) << (66 - 4 * HALF));                                       \
        for (unsigned left = 2, right = 4 * HALF - 4; left < right; left += 2, right -= 2)                             \
            (found) &= ((low) >> left | (high) << (64 - left)) ^ ((low) >> right | (high) << (64 - right));            \
        (found) &= (found) >> 1 & HC_EVERY_BASE;                                                                       \
    } while (0)

#if HC_HAVE_AVX2
#include <immintrin.h>

typedef uint64_t four_words __attribute__((vector_size(32)));

HC_AVX2 static uint64_t scan_avx2(const uint8_t *data, uint64_t found[WORDS_AT_ONCE]) {
    uint64_t none = 0;
    for (size_t i = 0; i < WORDS_AT_ONCE; i += 4) {
        four_words low, high, here;
        memcpy(&low, data + 8 * i, sizeof low);
        memcpy(&high, data + 8 * i + 8, sizeof high);
        FIND_PALINDROMES(here, low, high);
        memcpy(found + i, &here, sizeof here);
        none |= (uint64_t)_mm256_movemask_pd((__m256d)(here == 0)) << i;
    }
    return ~none;
}
#endif

/* Returns a bit for each of so many words that has a palindrome. */
static uint64_t scan(hc_cpu cpu, const uint8_t *data, size_t count, uint64_t found[WORDS_AT_ONCE]) {
    (void)cpu;
#if HC_HAVE_AVX2
    if (cpu == HC_CPU_AVX2 && count == WORDS_AT_ONCE) return scan_avx2(data, found);
#endif
    uint64_t any = 0;
    for (size_t i = 0; i < count; i++) FIND_PALINDROMES(found[i], hc_load64(data + 8 * i), hc_load64(data + 8 * i + 8));
    for (size_t i = count; i--;) any = 2 * any + (found[i] != 0);
    return any;
}

static uint64_t mix(uint64_t word) {
    word = hc_scatter(word ^ word >> 29, 64);
    return hc_scatter(word ^ word >> 32, 64);
}

void hc_sketch_add(hc_cpu cpu, hc_strand bases, uint64_t size, hc_u64s *hashes) {
    uint64_t bound = ((uint64_t)USUAL_SIZE * BASES_PER_PALINDROME << 32) / hc_max(size, 1), last = 0;
    uint64_t words = bases.count / HC_WORD_BASES, found[WORDS_AT_ONCE];
    for (uint64_t first = 1; first + 2 < words; first += WORDS_AT_ONCE) {
        for (uint64_t any = scan(cpu, bases.data + 8 * first, hc_min(words - 2 - first, WORDS_AT_ONCE), found); any;) {
            unsigned i = hc_lowest_bit(any);
            uint64_t middle = (first + i) * HC_WORD_BASES + hc_lowest_bit(found[i]) / 2 + HALF;
            uint64_t hash = mix(hc_packed_word(bases.data, middle - HC_WORD_BASES)) +
                            mix(hc_word_reverse_complement(hc_packed_word(bases.data, middle)));
            if (hash >> 32 < bound && hash != last) {
                HC_PUSH(hashes, (uint32_t)hash);
                last = hash;
            }
            found[i] &= found[i] - 1;
            any &= any - !found[i]; /* on to the next word once this has no more, without a branch */
        }
    }
}

hc_status hc_sketch_finish(hc_u64s *hashes, hc_u32s *sketch, hc_error *error) {
    if (hashes->failed || !HC_RESERVE(hashes, hashes->count + 1)) return hc_fail_memory(error);
    hashes->count = hc_min(hc_sort_unique(hashes->at, hashes->at + hashes->count, hashes->count), LARGEST);
    sketch->count = 0;
    for (size_t i = 0; i < hashes->count; i++) HC_PUSH(sketch, (uint32_t)hashes->at[i]);
    return sketch->failed ? hc_fail_memory(error) : HC_OK;
}

unsigned hc_sketch_distance(hc_sketch ours, hc_sketch theirs) {
    size_t shared = 0;
    for (size_t i = 0, j = 0; i < ours.count && j < theirs.count;) {
        uint32_t a = ours.at[i], b = theirs.at[j];
        shared += a == b;
        i += a <= b;
        j += b <= a;
    }
    return (unsigned)(2 * (ours.count - shared) +
                      (theirs.count - shared) * hc_min(ours.count, theirs.count) / hc_max(theirs.count, 1));
}

void hc_sketch_differences(hc_sketch a, hc_sketch b, hc_u32s *hashes) {
    for (size_t i = 0, j = 0; i < a.count || j < b.count;) {
        uint64_t ours = i < a.count ? a.at[i] : UINT64_MAX, theirs = j < b.count ? b.at[j] : UINT64_MAX;
        if (ours != theirs) HC_PUSH(hashes, (uint32_t)hc_min(ours, theirs));
        i += ours <= theirs;
        j += theirs <= ours;
    }
}
