/* Bases at two bits each: A, C, G, T are 0 to 3, so a complement is ^3 and a transition ^2. The first base is in the
 * lowest bits of the first byte. Storage must be followed by HC_SLACK readable bytes. */
#ifndef BASE_PACKED_H
#define BASE_PACKED_H

#include "base/buffer.h"
#include "base/cpu.h"

#define HC_WORD_BASES 32
/* The low bit of every base in a word. */
#define HC_EVERY_BASE UINT64_C(0x5555555555555555)

/* Bases read from either end. A reversed strand is the reverse complement, and counts from the far end. */
typedef struct {
    const uint8_t *data;
    uint64_t count;
    bool reversed;
} hc_strand;

HC_INLINE size_t hc_packed_size(uint64_t count) { return hc_divide_up(count, 4); }

HC_INLINE unsigned hc_packed_base(const uint8_t *data, uint64_t at) { return data[at / 4] >> (at % 4 * 2) & 3; }

/* The 32 bases from `at` on. Those past the end are arbitrary. */
HC_INLINE uint64_t hc_packed_word(const uint8_t *data, uint64_t at) {
    unsigned shift = at % 4 * 2;
    return hc_load64(data + at / 4) >> shift | (uint64_t)data[at / 4 + 8] << 1 << (63 - shift);
}

HC_INLINE uint64_t hc_word_reverse_complement(uint64_t word) {
    word = __builtin_bswap64(~word);
    word = (word >> 4 & UINT64_C(0x0F0F0F0F0F0F0F0F)) | (word & UINT64_C(0x0F0F0F0F0F0F0F0F)) << 4;
    return (word >> 2 & UINT64_C(0x3333333333333333)) | (word & UINT64_C(0x3333333333333333)) << 2;
}

/* The low bit of each base at which two words differ. */
HC_INLINE uint64_t hc_word_mismatches(uint64_t a, uint64_t b) { return ((a ^ b) | (a ^ b) >> 1) & HC_EVERY_BASE; }

HC_INLINE hc_strand hc_strand_flipped(hc_strand strand) {
    strand.reversed = !strand.reversed;
    return strand;
}

HC_INLINE unsigned hc_strand_base(hc_strand strand, uint64_t at) {
    return strand.reversed ? hc_packed_base(strand.data, strand.count - 1 - at) ^ 3 : hc_packed_base(strand.data, at);
}

/* As hc_packed_word(), for `at` up to the strand's count. */
HC_INLINE uint64_t hc_strand_word(hc_strand strand, uint64_t at) {
    if (!strand.reversed) return hc_packed_word(strand.data, at);
    uint64_t left = strand.count - at;
    if (HC_LIKELY(left >= HC_WORD_BASES))
        return hc_word_reverse_complement(hc_packed_word(strand.data, left - HC_WORD_BASES));
    return hc_word_reverse_complement(hc_load64(strand.data) << 1 << (63 - 2 * left));
}

/* How many bases agree from a[a_at] and b[b_at] on, up to `limit`, which must stay within both. */
uint64_t hc_common_length(hc_cpu cpu, hc_strand a, uint64_t a_at, hc_strand b, uint64_t b_at, uint64_t limit);

#define HC_MOST_COMPARED 8192

/* Compares `count` bases, at most HC_MOST_COMPARED, from a[a_at] and b[b_at] on. Lists the numbers of the words that
 * differ, and returns how many. The last word is compared whole, so it may be listed for what lies past `count`. */
size_t hc_list_unlike_words(hc_cpu cpu, hc_strand a, uint64_t a_at, hc_strand b, uint64_t b_at, uint64_t count,
                            uint8_t words[HC_MOST_COMPARED / HC_WORD_BASES + 4]);

/* A growing run of bases. The unused bits of its last byte are zero. */
typedef struct {
    hc_buffer bytes;
    uint64_t count;
} hc_bases;

HC_INLINE hc_strand hc_bases_strand(const hc_bases *bases) {
    return (hc_strand){bases->bytes.data, bases->count, false};
}

HC_INLINE void hc_bases_clear(hc_bases *bases) { bases->count = bases->bytes.size = 0; }

/* Appends the first `count` bases of `word`, at most 32. */
HC_INLINE void hc_bases_put(hc_bases *bases, uint64_t word, unsigned count) {
    if (HC_UNLIKELY(bases->bytes.capacity - bases->bytes.size < 8) && !hc_buffer_reserve(&bases->bytes, 8)) return;
    uint8_t *to = bases->bytes.data + bases->count / 4;
    unsigned shift = bases->count % 4 * 2;
    word &= hc_low_bits(2 * (uint64_t)count);
    hc_store64(to, (shift ? *to : 0) | word << shift);
    to[8] = (uint8_t)(word >> 1 >> (63 - shift));
    bases->count += count;
    bases->bytes.size = hc_packed_size(bases->count);
}

HC_INLINE void hc_bases_repeat(hc_bases *bases, unsigned base, uint64_t count) {
    for (uint64_t step; count; count -= step)
        hc_bases_put(bases, base * HC_EVERY_BASE, (unsigned)(step = hc_min(count, HC_WORD_BASES)));
}

/* Appends `count` bases of another strand. */
void hc_bases_copy(hc_cpu cpu, hc_bases *bases, hc_strand from, uint64_t at, uint64_t count);

#endif
