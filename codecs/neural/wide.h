/* Eight 32-bit sums, to go with codecs/lanes.h. They wrap around. */
#ifndef CODECS_NEURAL_WIDE_H
#define CODECS_NEURAL_WIDE_H

#include "codecs/lanes.h"

#if defined(HC_LANES_AVX2) && HC_HAVE_AVX2

typedef __m256i hc_wide;

HC_KERNEL hc_wide hc_wide_add(hc_wide a, hc_wide b) { return _mm256_add_epi32(a, b); }
HC_KERNEL hc_wide hc_wide_shift_right(hc_wide a, int count) { return _mm256_srai_epi32(a, count); }
HC_KERNEL hc_wide hc_wide_products(hc_lanes a, hc_lanes b) { return _mm256_madd_epi16(a, b); }

HC_KERNEL hc_lanes hc_wide_narrow(hc_wide first, hc_wide second) {
    return _mm256_permute4x64_epi64(_mm256_packs_epi32(first, second), 0xD8);
}

HC_KERNEL hc_lanes hc_wide_zip_tops(hc_wide even, hc_wide odd) {
    return _mm256_blend_epi16(_mm256_srli_epi32(even, 16), odd, 0xAA);
}

HC_KERNEL void hc_lanes_zip(hc_lanes even, hc_lanes odd, hc_lanes zipped[2]) {
    __m256i low = _mm256_unpacklo_epi16(even, odd), high = _mm256_unpackhi_epi16(even, odd);
    zipped[0] = _mm256_permute2x128_si256(low, high, 0x20);
    zipped[1] = _mm256_permute2x128_si256(low, high, 0x31);
}

HC_KERNEL hc_lanes hc_lanes_pair(const hc_lanes *lanes, size_t index) {
    return _mm256_set1_epi32((int)hc_load32((const char *)lanes + 4 * index));
}

#else

typedef struct {
    int32_t at[HC_LANES / 2];
} hc_wide;

#define HC_RETURN_WIDE(value)                                                                                          \
    hc_wide result;                                                                                                    \
    _Pragma("GCC unroll 1") for (size_t i = 0; i < HC_LANES / 2; i++) result.at[i] = (int32_t)(value);                 \
    return result

HC_KERNEL hc_wide hc_wide_add(hc_wide a, hc_wide b) { HC_RETURN_WIDE((uint32_t)a.at[i] + (uint32_t)b.at[i]); }
HC_KERNEL hc_wide hc_wide_shift_right(hc_wide a, int count) { HC_RETURN_WIDE(a.at[i] >> count); }
/* Each sum is of two neighbouring products. */
HC_KERNEL hc_wide hc_wide_products(hc_lanes a, hc_lanes b) {
    HC_RETURN_WIDE((uint32_t)(a.at[2 * i] * b.at[2 * i]) + (uint32_t)(a.at[2 * i + 1] * b.at[2 * i + 1]));
}

/* What does not fit a lane becomes the nearest value that does. */
HC_KERNEL hc_lanes hc_wide_narrow(hc_wide first, hc_wide second) {
    HC_RETURN_LANES(hc_clamp(i < HC_LANES / 2 ? first.at[i % 8] : second.at[i % 8], INT16_MIN, INT16_MAX));
}

/* The upper halves of the sums, taken from each in turn. */
HC_KERNEL hc_lanes hc_wide_zip_tops(hc_wide even, hc_wide odd) {
    HC_RETURN_LANES((i & 1 ? odd.at[i / 2] : even.at[i / 2]) >> 16);
}

HC_KERNEL void hc_lanes_zip(hc_lanes even, hc_lanes odd, hc_lanes zipped[2]) {
    for (int i = 0; i < 2 * HC_LANES; i++)
        zipped[i / HC_LANES].at[i % HC_LANES] = i & 1 ? odd.at[i / 2] : even.at[i / 2];
}

/* Lanes 2 * index and the next of a run of lanes in memory, eight times over. */
HC_KERNEL hc_lanes hc_lanes_pair(const hc_lanes *lanes, size_t index) {
    uint32_t pairs[HC_LANES / 2];
    for (int i = 0; i < HC_LANES / 2; i++) pairs[i] = hc_load32((const char *)lanes + 4 * index);
    hc_lanes result;
    memcpy(&result, pairs, sizeof result);
    return result;
}

#endif

#endif
