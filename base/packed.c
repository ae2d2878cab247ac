#include "base/packed.h"

#if HC_HAVE_AVX2
#include <immintrin.h>

#define VECTOR_BASES 128

HC_AVX2 HC_INLINE __m256i load_vector(const uint8_t *data, uint64_t at) {
    __m128i shift = _mm_cvtsi32_si128((int)(at % 4 * 2)), rest = _mm_cvtsi32_si128((int)(64 - at % 4 * 2));
    __m256i low = _mm256_loadu_si256((const __m256i *)(data + at / 4));
    __m256i high = _mm256_loadu_si256((const __m256i *)(data + at / 4 + 8));
    return _mm256_or_si256(_mm256_srl_epi64(low, shift), _mm256_sll_epi64(high, rest));
}

HC_AVX2 HC_INLINE __m256i reverse_complement_vector(__m256i bases) {
    const __m256i backwards =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
    const __m256i pair_mates =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(15, 11, 7, 3, 14, 10, 6, 2, 13, 9, 5, 1, 12, 8, 4, 0));
    const __m256i nibble = _mm256_set1_epi8(15);
    bases = _mm256_permute4x64_epi64(_mm256_shuffle_epi8(bases, backwards), 0x4E);
    __m256i low = _mm256_shuffle_epi8(pair_mates, _mm256_and_si256(bases, nibble));
    __m256i high = _mm256_shuffle_epi8(pair_mates, _mm256_and_si256(_mm256_srli_epi16(bases, 4), nibble));
    return _mm256_or_si256(_mm256_slli_epi16(low, 4), high);
}

HC_AVX2 HC_INLINE __m256i strand_vector(hc_strand strand, uint64_t at) {
    if (!strand.reversed) return load_vector(strand.data, at);
    return reverse_complement_vector(load_vector(strand.data, strand.count - at - VECTOR_BASES));
}

/* Stops at the first byte that differs, or with less than a vector left. */
HC_AVX2 static uint64_t skip_common_vectors(const hc_strand *a, uint64_t a_at, const hc_strand *b, uint64_t b_at,
                                            uint64_t limit) {
    uint64_t done = 0;
    for (; limit - done >= VECTOR_BASES; done += VECTOR_BASES) {
        __m256i same = _mm256_cmpeq_epi8(strand_vector(*a, a_at + done), strand_vector(*b, b_at + done));
        uint32_t different = ~(uint32_t)_mm256_movemask_epi8(same);
        if (different) return done + 4 * (uint64_t)hc_lowest_bit(different);
    }
    return done;
}

/* It does not branch on the bases, since mismatches come at random. */
HC_AVX2 static size_t list_unlike_vectors(hc_strand a, uint64_t a_at, hc_strand b, uint64_t b_at, uint32_t vectors,
                                          uint8_t *words) {
    /* For each set of four words that are alike: the numbers of the others, a byte each, and how many they are. */
    static const uint32_t others[16] = {0x03020100, 0x030201, 0x030200, 0x0302, 0x030100, 0x0301, 0x0300, 0x03,
                                        0x020100,   0x0201,   0x0200,   0x02,   0x0100,   0x01,   0x00,   0};
    static const uint8_t counts[16] = {4, 3, 3, 2, 3, 2, 2, 1, 3, 2, 2, 1, 2, 1, 1, 0};
    size_t count = 0;
    for (uint32_t i = 0; i < vectors; i++, a_at += VECTOR_BASES, b_at += VECTOR_BASES) {
        int alike =
            _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(strand_vector(a, a_at), strand_vector(b, b_at))));
        hc_store32(words + count, others[alike] + i * 0x04040404);
        count += counts[alike];
    }
    return count;
}

HC_AVX2 static uint64_t copy_vectors(uint8_t *to, hc_strand from, uint64_t at, uint64_t count) {
    uint64_t done = 0;
    for (; count - done >= VECTOR_BASES; done += VECTOR_BASES)
        _mm256_storeu_si256((__m256i *)(to + done / 4), strand_vector(from, at + done));
    /* A last vector that overlaps the others is quicker than up to three words. */
    done = (count - VECTOR_BASES) & ~(uint64_t)3;
    _mm256_storeu_si256((__m256i *)(to + done / 4), strand_vector(from, at + done));
    return done + VECTOR_BASES;
}
#endif

uint64_t hc_common_length(hc_cpu cpu, hc_strand a, uint64_t a_at, hc_strand b, uint64_t b_at, uint64_t limit) {
    (void)cpu;
    for (uint64_t done = 0; done < limit;) {
        uint64_t different = hc_strand_word(a, a_at + done) ^ hc_strand_word(b, b_at + done);
        if (different) return hc_min(done + hc_lowest_bit(different) / 2, limit);
        done += HC_WORD_BASES;
#if HC_HAVE_AVX2
        if (cpu == HC_CPU_AVX2 && done + VECTOR_BASES <= limit)
            done += skip_common_vectors(&a, a_at + done, &b, b_at + done, limit - done);
#endif
    }
    return limit;
}

size_t hc_list_unlike_words(hc_cpu cpu, hc_strand a, uint64_t a_at, hc_strand b, uint64_t b_at, uint64_t count,
                            uint8_t words[HC_MOST_COMPARED / HC_WORD_BASES + 4]) {
    (void)cpu;
    uint64_t done = 0;
    size_t listed = 0;
#if HC_HAVE_AVX2
    if (cpu == HC_CPU_AVX2 && count >= VECTOR_BASES) {
        listed = list_unlike_vectors(a, a_at, b, b_at, (uint32_t)(count / VECTOR_BASES), words);
        done = count - count % VECTOR_BASES;
    }
#endif
    for (; done < count; done += HC_WORD_BASES) {
        words[listed] = (uint8_t)(done / HC_WORD_BASES);
        listed += hc_strand_word(a, a_at + done) != hc_strand_word(b, b_at + done);
    }
    return listed;
}

/* Fills whole bytes, and leaves at most a word of the bases. */
static uint64_t copy_bytes(hc_cpu cpu, uint8_t *to, hc_strand from, uint64_t at, uint64_t count) {
    (void)cpu;
#if HC_HAVE_AVX2
    if (cpu == HC_CPU_AVX2 && count >= VECTOR_BASES) return copy_vectors(to, from, at, count);
#endif
    uint64_t done = 0;
    for (; count - done > HC_WORD_BASES; done += HC_WORD_BASES)
        hc_store64(to + done / 4, hc_strand_word(from, at + done));
    return done;
}

void hc_bases_copy(hc_cpu cpu, hc_bases *bases, hc_strand from, uint64_t at, uint64_t count) {
    uint64_t done = 0;
    if (count > HC_WORD_BASES) {
        if (!hc_buffer_reserve(&bases->bytes, count / 4 + 16)) return;
        done = HC_WORD_BASES - bases->count % 4;
        hc_bases_put(bases, hc_strand_word(from, at), (unsigned)done);
        uint64_t copied = copy_bytes(cpu, bases->bytes.data + bases->bytes.size, from, at + done, count - done);
        bases->count += copied;
        bases->bytes.size += copied / 4;
        done += copied;
    }
    if (done < count) hc_bases_put(bases, hc_strand_word(from, at + done), (unsigned)(count - done));
}
