#include "fastx/kernels.h"

#include "fastx/layout.h"

#define CASE_BIT 0x20

/* Whether the line at `line`, whose residues are yet to be checked, ends as it should and is no header. */
HC_INLINE bool is_framed(const uint8_t *line, size_t width, uint64_t ending, size_t ending_size) {
    return (hc_load64(line + width) & hc_low_bits(8 * ending_size)) == ending &&
           hc_is_residue(line[width + ending_size]) && !hc_starts_text_line(line[0]);
}

/* Appends `count` bases, with bit i of `lower` set where base i is in lower case. */
HC_INLINE void put_bases(hc_sequence *sequence, uint64_t word, uint64_t lower, unsigned count) {
    uint64_t changes = (lower ^ (lower << 1 | (sequence->toggles.count & 1))) & hc_low_bits(count);
    for (; changes; changes &= changes - 1)
        HC_PUSH(&sequence->toggles, sequence->symbols.count + hc_lowest_bit(changes));
    hc_bases_put(&sequence->symbols, word, count);
}

#if HC_HAVE_AVX2
#include <immintrin.h>

HC_AVX2 HC_INLINE __m256i load(const uint8_t *from) { return _mm256_loadu_si256((const __m256i *)from); }
HC_AVX2 HC_INLINE void store(uint8_t *to, __m256i bytes) { _mm256_storeu_si256((__m256i *)to, bytes); }

/* Adding one takes DEL, and all above it, to the negative numbers and zero. */
HC_AVX2 HC_INLINE __m256i residue_lanes(__m256i text) {
    return _mm256_cmpgt_epi8(_mm256_add_epi8(text, _mm256_set1_epi8(1)), _mm256_set1_epi8(' ' + 1));
}

HC_AVX2 static size_t residue_span_avx2(const uint8_t *text, size_t size) {
    for (size_t done = 0; done < size; done += 32) {
        uint32_t other = ~(uint32_t)_mm256_movemask_epi8(residue_lanes(load(text + done)));
        if (other) return hc_min(done + hc_lowest_bit(other), size);
    }
    return size;
}

/* For a width of at least 32. */
HC_AVX2 static size_t take_lines_avx2(const uint8_t *line, size_t most, size_t width, uint64_t ending,
                                      size_t ending_size, uint8_t *out) {
    size_t lines = 0;
    for (; lines < most && is_framed(line, width, ending, ending_size); lines++) {
        __m256i last = load(line + width - 32), good = residue_lanes(last);
        store(out + width - 32, last);
        for (size_t i = 0; i + 32 < width; i += 32) {
            __m256i bytes = load(line + i);
            good = _mm256_and_si256(good, residue_lanes(bytes));
            store(out + i, bytes);
        }
        if (_mm256_movemask_epi8(good) != -1) break;
        line += width + ending_size;
        out += width;
    }
    return lines;
}

/* The 32 bases of a vector of codes. */
HC_AVX2 HC_INLINE uint64_t gather_codes(__m256i codes) {
    __m256i pairs = _mm256_maddubs_epi16(codes, _mm256_set1_epi16(0x0401));
    __m256i fours = _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x00100001));
    __m256i halves = _mm256_shuffle_epi8(fours, _mm256_set1_epi32(0x0C080400));
    return (uint64_t)_mm_cvtsi128_si64(
        _mm_unpacklo_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1)));
}

HC_AVX2 static size_t pack_bases_avx2(const uint8_t *residues, size_t size, char fourth, hc_sequence *sequence) {
    /* The low four bits tell A, C, G, T and U apart. */
    const __m256i code_of = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 0, 0, 1, 3, 3, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0));
    const __m256i letter_of = _mm256_set1_epi32('a' | 'c' << 8 | 'g' << 16 | (fourth | CASE_BIT) << 24);
    if (!hc_buffer_reserve(&sequence->symbols.bytes, size / 4 + 16)) return size;

    for (size_t done = 0;;) {
        __m256i text = load(residues + done), codes = _mm256_shuffle_epi8(code_of, text);
        __m256i known =
            _mm256_cmpeq_epi8(_mm256_or_si256(text, _mm256_set1_epi8(CASE_BIT)), _mm256_shuffle_epi8(letter_of, codes));
        uint64_t unknown = ~(uint64_t)(uint32_t)_mm256_movemask_epi8(known);
        /* The first word is cut to end on a byte, so that those after it can be stored as they are. */
        size_t room = hc_min(32 - sequence->symbols.count % 4, size - done);
        unsigned count = (unsigned)hc_min(hc_lowest_bit(unknown), room);
        put_bases(sequence, gather_codes(codes), (uint32_t)_mm256_movemask_epi8(_mm256_slli_epi16(text, 2)), count);
        done += count;
        if (count < room || done == size) return done;

        uint8_t *to = sequence->symbols.bytes.data + sequence->symbols.bytes.size;
        const __m256i same_case =
            sequence->toggles.count & 1 ? letter_of : _mm256_xor_si256(letter_of, _mm256_set1_epi8(CASE_BIT));
        size_t plain = 0;
        for (; size - done - plain >= 32; plain += 32) {
            text = load(residues + done + plain);
            codes = _mm256_shuffle_epi8(code_of, text);
            if (_mm256_movemask_epi8(_mm256_cmpeq_epi8(text, _mm256_shuffle_epi8(same_case, codes))) != -1) break;
            hc_store64(to + plain / 4, gather_codes(codes));
        }
        sequence->symbols.count += plain;
        sequence->symbols.bytes.size += plain / 4;
        done += plain;
    }
}

HC_AVX2 static void unpack_bases_avx2(const uint8_t *bases, uint64_t at, size_t count, uint32_t letters, uint8_t *out) {
    const __m256i spread =
        _mm256_setr_epi32(0, 0x01010101, 0x02020202, 0x03030303, 0x04040404, 0x05050505, 0x06060606, 0x07070707);
    /* Of each four lanes, two see their base in bits 0 and 1 and two in bits 2 and 3: the table answers both. */
    const __m256i table =
        _mm256_shuffle_epi8(_mm256_set1_epi32((int)letters),
                            _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 2, 3, 1, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0)));
    for (size_t done = 0; done < count; done += 64) {
        for (size_t half = done; half < done + 64; half += 32) {
            __m256i bytes =
                _mm256_shuffle_epi8(_mm256_set1_epi64x((long long)hc_packed_word(bases, at + half)), spread);
            __m256i nibbles = _mm256_blend_epi16(bytes, _mm256_srli_epi16(bytes, 4), 0xAA);
            store(out + half, _mm256_shuffle_epi8(table, _mm256_and_si256(nibbles, _mm256_set1_epi16(0x0C03))));
        }
    }
}
#endif

size_t hc_residue_span(hc_cpu cpu, const uint8_t *text, size_t size) {
    (void)cpu;
#if HC_HAVE_AVX2
    if (cpu == HC_CPU_AVX2) return residue_span_avx2(text, size);
#endif
    size_t done = 0;
    while (done < size && hc_is_residue(text[done])) done++;
    return done;
}

size_t hc_take_lines(hc_cpu cpu, hc_bytes text, size_t width, hc_bytes ending, uint8_t *out) {
    (void)cpu;
    if (width == 0 || ending.size > 8 || text.size == 0) return 0;
    size_t stride = width + ending.size, most = (text.size - 1) / stride, lines = 0;
    uint64_t ending_word = hc_load64(ending.data) & hc_low_bits(8 * ending.size);
#if HC_HAVE_AVX2
    if (cpu == HC_CPU_AVX2 && width >= 32)
        return take_lines_avx2(text.data, most, width, ending_word, ending.size, out);
#endif
    for (; lines < most && is_framed(text.data + lines * stride, width, ending_word, ending.size); lines++) {
        const uint8_t *line = text.data + lines * stride;
        uint8_t other = 0;
        for (size_t i = 0; i < width; i++) other |= !hc_is_residue(line[i]);
        if (other) break;
        memcpy(out + lines * width, line, width);
    }
    return lines;
}

size_t hc_pack_bases(hc_cpu cpu, const uint8_t *residues, size_t size, char fourth, hc_sequence *sequence) {
    (void)cpu;
#if HC_HAVE_AVX2
    if (cpu == HC_CPU_AVX2) return pack_bases_avx2(residues, size, fourth, sequence);
#endif
    const uint8_t letters[4] = {'a', 'c', 'g', (uint8_t)(fourth | CASE_BIT)};
    size_t done = 0;
    for (unsigned count = HC_WORD_BASES; count == HC_WORD_BASES; done += count) {
        uint64_t word = 0, lower = 0;
        for (count = 0; count < HC_WORD_BASES && done + count < size; count++) {
            uint8_t residue = residues[done + count];
            uint64_t code = (residue >> 1 ^ residue >> 2) & 3;
            if ((residue | CASE_BIT) != letters[code]) break;
            word |= code << 2 * count;
            lower |= (uint64_t)(residue >> 5 & 1) << count;
        }
        put_bases(sequence, word, lower, count);
    }
    return done;
}

void hc_unpack_bases(hc_cpu cpu, const uint8_t *bases, uint64_t at, size_t count, uint32_t letters, uint8_t *out) {
    (void)cpu;
#if HC_HAVE_AVX2
    if (cpu == HC_CPU_AVX2) {
        unpack_bases_avx2(bases, at, count, letters, out);
        return;
    }
#endif
    for (size_t done = 0; done < count; done += HC_WORD_BASES) {
        uint64_t word = hc_packed_word(bases, at + done);
        for (unsigned i = 0; i < HC_WORD_BASES; i++, word >>= 2) out[done + i] = (uint8_t)(letters >> (word & 3) * 8);
    }
}
