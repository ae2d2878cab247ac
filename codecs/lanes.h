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
HC_KERNEL hc_lanes hc_lanes_shift_left(hc_lanes a, int count) { return _mm256_slli_epi16(a, count); }
HC_KERNEL hc_lanes hc_lanes_multiply(hc_lanes a, hc_lanes b) { return _mm256_mulhrs_epi16(a, b); }
HC_KERNEL hc_lanes hc_lanes_scale(hc_lanes a, hc_lanes b) { return _mm256_mulhi_epu16(a, b); }
HC_KERNEL hc_lanes hc_lanes_pick(hc_lanes a, hc_lanes picks) { return _mm256_shuffle_epi8(a, picks); }

HC_KERNEL unsigned hc_lanes_count_greater(hc_lanes a, hc_lanes b) {
    return hc_count_bits((uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi16(a, b))) / 2;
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
HC_KERNEL hc_lanes hc_lanes_shift_left(hc_lanes a, int count) { HC_RETURN_LANES((uint16_t)a.at[i] << count); }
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

/* Memory for something that holds lanes, or NULL. Release it with free(). */
HC_INLINE void *hc_lanes_allocate(size_t size) { return aligned_alloc(64, hc_divide_up(size, 64) * 64); }

#endif
