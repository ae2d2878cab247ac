/* Sixteen 16-bit integers, worked on at once. A model written with these is compiled twice: by a file that defines
 * HC_LANES_AVX2 before any include, and by one that does not. The portable half below says what each operation means.
 * A function that touches lanes is marked HC_KERNEL. */
#ifndef CODECS_LANES_H
#define CODECS_LANES_H

#include "base/buffer.h"
#include "base/cpu.h"

#define HC_LANES 16
/* Just under one, for fractions in 32768ths. */
#define HC_LANE_ONE 32767

#if defined(HC_LANES_AVX2) && HC_HAVE_AVX2
#include <immintrin.h>

#define HC_KERNEL HC_INLINE HC_AVX2
typedef __m256i hc_lanes;

HC_KERNEL hc_lanes hc_lanes_all(int value) { return _mm256_set1_epi16((int16_t)value); }
HC_KERNEL hc_lanes hc_lanes_add(hc_lanes a, hc_lanes b) { return _mm256_add_epi16(a, b); }
HC_KERNEL hc_lanes hc_lanes_subtract(hc_lanes a, hc_lanes b) { return _mm256_sub_epi16(a, b); }
HC_KERNEL hc_lanes hc_lanes_min(hc_lanes a, hc_lanes b) { return _mm256_min_epi16(a, b); }
HC_KERNEL hc_lanes hc_lanes_max(hc_lanes a, hc_lanes b) { return _mm256_max_epi16(a, b); }
HC_KERNEL hc_lanes hc_lanes_and(hc_lanes a, hc_lanes b) { return _mm256_and_si256(a, b); }
HC_KERNEL hc_lanes hc_lanes_greater(hc_lanes a, hc_lanes b) { return _mm256_cmpgt_epi16(a, b); }
HC_KERNEL hc_lanes hc_lanes_equal(hc_lanes a, hc_lanes b) { return _mm256_cmpeq_epi16(a, b); }
HC_KERNEL hc_lanes hc_lanes_shift_left(hc_lanes a, int count) { return _mm256_slli_epi16(a, count); }
HC_KERNEL hc_lanes hc_lanes_shift_right(hc_lanes a, int count) { return _mm256_srai_epi16(a, count); }
HC_KERNEL hc_lanes hc_lanes_multiply(hc_lanes a, hc_lanes b) { return _mm256_mulhrs_epi16(a, b); }
HC_KERNEL hc_lanes hc_lanes_scale(hc_lanes a, hc_lanes b) { return _mm256_mulhi_epu16(a, b); }
HC_KERNEL hc_lanes hc_lanes_pick(hc_lanes a, hc_lanes picks) { return _mm256_shuffle_epi8(a, picks); }

HC_KERNEL unsigned hc_lanes_count_greater(hc_lanes a, hc_lanes b) {
    return hc_count_bits((uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi16(a, b))) / 2;
}

HC_KERNEL uint32_t hc_lanes_negative(hc_lanes a) { return (uint32_t)_mm256_movemask_epi8(a) >> 1 & 0x55555555; }

HC_KERNEL int hc_lanes_highest(hc_lanes a) {
    __m128i half = _mm_max_epi16(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1));
    return (int16_t)(_mm_cvtsi128_si32(_mm_minpos_epu16(_mm_xor_si128(half, _mm_set1_epi16(INT16_MAX)))) ^ INT16_MAX);
}

HC_KERNEL void hc_lanes_dot4(hc_lanes a, const hc_lanes rows[4], uint32_t sums[4]) {
    __m256i first = _mm256_hadd_epi32(_mm256_madd_epi16(a, rows[0]), _mm256_madd_epi16(a, rows[1]));
    __m256i second = _mm256_hadd_epi32(_mm256_madd_epi16(a, rows[2]), _mm256_madd_epi16(a, rows[3]));
    __m256i halves = _mm256_hadd_epi32(first, second);
    __m128i whole = _mm_add_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1));
    memcpy(sums, &whole, sizeof whole);
}

#else

#define HC_KERNEL HC_INLINE
typedef struct {
    int16_t at[HC_LANES];
} hc_lanes;

/* Returns the lanes whose i-th is `value`. The loop stays rolled so that the compiler can vectorise it. */
#define HC_RETURN_LANES(value)                                                                                         \
    hc_lanes result;                                                                                                   \
    _Pragma("GCC unroll 1") for (int i = 0; i < HC_LANES; i++) result.at[i] = (int16_t)(value);                        \
    return result

HC_KERNEL hc_lanes hc_lanes_all(int value) { HC_RETURN_LANES(value); }
/* Sums and differences wrap around. */
HC_KERNEL hc_lanes hc_lanes_add(hc_lanes a, hc_lanes b) { HC_RETURN_LANES(a.at[i] + b.at[i]); }
HC_KERNEL hc_lanes hc_lanes_subtract(hc_lanes a, hc_lanes b) { HC_RETURN_LANES(a.at[i] - b.at[i]); }
HC_KERNEL hc_lanes hc_lanes_min(hc_lanes a, hc_lanes b) { HC_RETURN_LANES(a.at[i] < b.at[i] ? a.at[i] : b.at[i]); }
HC_KERNEL hc_lanes hc_lanes_max(hc_lanes a, hc_lanes b) { HC_RETURN_LANES(a.at[i] > b.at[i] ? a.at[i] : b.at[i]); }
HC_KERNEL hc_lanes hc_lanes_and(hc_lanes a, hc_lanes b) { HC_RETURN_LANES(a.at[i] & b.at[i]); }
HC_KERNEL hc_lanes hc_lanes_greater(hc_lanes a, hc_lanes b) { HC_RETURN_LANES(a.at[i] > b.at[i] ? -1 : 0); }
HC_KERNEL hc_lanes hc_lanes_equal(hc_lanes a, hc_lanes b) { HC_RETURN_LANES(a.at[i] == b.at[i] ? -1 : 0); }
HC_KERNEL hc_lanes hc_lanes_shift_left(hc_lanes a, int count) { HC_RETURN_LANES((uint16_t)a.at[i] << count); }
HC_KERNEL hc_lanes hc_lanes_shift_right(hc_lanes a, int count) { HC_RETURN_LANES(a.at[i] >> count); }
/* Signed, with `b` in 32768ths, rounded to the nearest. */
HC_KERNEL hc_lanes hc_lanes_multiply(hc_lanes a, hc_lanes b) { HC_RETURN_LANES((a.at[i] * b.at[i] + 0x4000) >> 15); }
/* Unsigned, with `b` in 65536ths, rounded down. */
HC_KERNEL hc_lanes hc_lanes_scale(hc_lanes a, hc_lanes b) {
    HC_RETURN_LANES((uint32_t)(uint16_t)a.at[i] * (uint16_t)b.at[i] >> 16);
}
/* Rearranges each half of `a`. Every lane of `picks` is an HC_PICK(). */
HC_KERNEL hc_lanes hc_lanes_pick(hc_lanes a, hc_lanes picks) {
    HC_RETURN_LANES(a.at[(i & 8) | (picks.at[i] >> 1 & 7)]);
}

HC_KERNEL unsigned hc_lanes_count_greater(hc_lanes a, hc_lanes b) {
    unsigned count = 0;
    for (int i = 0; i < HC_LANES; i++) count += a.at[i] > b.at[i];
    return count;
}

/* Bit 2 * i is set if lane i is negative. */
HC_KERNEL uint32_t hc_lanes_negative(hc_lanes a) {
    uint32_t bits = 0;
    for (int i = 0; i < HC_LANES; i++) bits |= (uint32_t)(a.at[i] < 0) << 2 * i;
    return bits;
}

HC_KERNEL int hc_lanes_highest(hc_lanes a) {
    int highest = INT16_MIN;
    for (int i = 0; i < HC_LANES; i++) highest = a.at[i] > highest ? a.at[i] : highest;
    return highest;
}

/* The dot product of `a` with each row, modulo 2^32. */
HC_KERNEL void hc_lanes_dot4(hc_lanes a, const hc_lanes rows[4], uint32_t sums[4]) {
    for (int row = 0; row < 4; row++) {
        uint32_t sum = 0;
        for (int i = 0; i < HC_LANES; i++) sum += (uint32_t)(a.at[i] * rows[row].at[i]);
        sums[row] = sum;
    }
}

#endif

/* Names lane 0 to 7 of a half, by its two bytes. */
#define HC_PICK(lane) ((int16_t)(0x0100 + 0x0202 * (lane)))

HC_KERNEL hc_lanes hc_lanes_load(const int16_t values[HC_LANES]) {
    hc_lanes lanes;
    memcpy(&lanes, values, sizeof lanes);
    return lanes;
}

/* Lane `index` of a run of lanes in memory, as unsigned. */
HC_INLINE unsigned hc_lane(const hc_lanes *lanes, unsigned index) {
    uint16_t value;
    memcpy(&value, (const char *)lanes + index * sizeof value, sizeof value);
    return value;
}

HC_INLINE void hc_lane_set(hc_lanes *lanes, unsigned index, int value) {
    int16_t narrow = (int16_t)value;
    memcpy((char *)lanes + index * sizeof narrow, &narrow, sizeof narrow);
}

HC_KERNEL hc_lanes hc_lanes_clamp(hc_lanes a, int low, int high) {
    return hc_lanes_min(hc_lanes_max(a, hc_lanes_all(low)), hc_lanes_all(high));
}

/* A running mean: moves by `rate`, in 32768ths, of the way to the target. */
HC_KERNEL hc_lanes hc_lanes_approach(hc_lanes mean, hc_lanes target, hc_lanes rate) {
    return hc_lanes_add(mean, hc_lanes_multiply(hc_lanes_subtract(target, mean), rate));
}

/* log2(a) * 1024, to within 8, for lanes from 1 to 32767. */
HC_KERNEL hc_lanes hc_lanes_log2(hc_lanes a) {
    hc_lanes whole = hc_lanes_all(14 << 10);
    _Pragma("GCC unroll 4") for (int shift = 8; shift; shift /= 2) {
        hc_lanes small = hc_lanes_greater(hc_lanes_all(1 << (15 - shift)), a);
        a = hc_lanes_max(a, hc_lanes_and(small, hc_lanes_shift_left(a, shift)));
        whole = hc_lanes_subtract(whole, hc_lanes_and(small, hc_lanes_all(shift << 10)));
    }
    hc_lanes part = hc_lanes_shift_left(hc_lanes_subtract(a, hc_lanes_all(1 << 14)), 1);
    hc_lanes bulge = hc_lanes_multiply(part, hc_lanes_subtract(hc_lanes_all(HC_LANE_ONE), part));
    return hc_lanes_add(hc_lanes_add(whole, hc_lanes_shift_right(part, 5)),
                        hc_lanes_multiply(bulge, hc_lanes_all(355)));
}

/* Memory for something that holds lanes, or NULL. Release it with free(). */
HC_INLINE void *hc_lanes_allocate(size_t size) { return aligned_alloc(64, hc_divide_up(size, 64) * 64); }

#endif
