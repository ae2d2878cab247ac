/* Small integer helpers, and little-endian loads and stores at any alignment. */
#ifndef BASE_BITS_H
#define BASE_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && sizeof(size_t) == 8, "needs a 64-bit little-endian CPU");

/* With a sanitizer's checks in it, a model inlined whole takes the compiler many minutes. */
#ifdef HC_SANITIZED
#define HC_INLINE static inline
#else
#define HC_INLINE static inline __attribute__((always_inline))
#endif
#define HC_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define HC_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define HC_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

HC_INLINE uint64_t hc_min(uint64_t a, uint64_t b) { return a < b ? a : b; }
HC_INLINE uint64_t hc_max(uint64_t a, uint64_t b) { return a > b ? a : b; }
HC_INLINE uint64_t hc_distance(uint64_t a, uint64_t b) { return a > b ? a - b : b - a; }
HC_INLINE uint64_t hc_divide_up(uint64_t a, uint64_t b) { return a / b + (a % b != 0); }
HC_INLINE int hc_clamp(int value, int low, int high) { return value < low ? low : value > high ? high : value; }

/* How many bits it takes to write `value`: 0 for 0. */
HC_INLINE unsigned hc_bit_width(uint64_t value) { return value ? 64 - (unsigned)__builtin_clzll(value) : 0; }
/* `value` must not be 0. */
HC_INLINE unsigned hc_lowest_bit(uint64_t value) { return (unsigned)__builtin_ctzll(value); }
HC_INLINE unsigned hc_count_bits(uint64_t value) { return (unsigned)__builtin_popcountll(value); }
/* The lowest `count` bits set, for a count of 0 to 64. */
HC_INLINE uint64_t hc_low_bits(uint64_t count) { return count >= 64 ? UINT64_MAX : (UINT64_C(1) << count) - 1; }

/* A hash of so many bits, from 1 to 64. */
HC_INLINE uint64_t hc_scatter(uint64_t value, unsigned bits) {
    return value * UINT64_C(0x9E3779B97F4A7C15) >> (64 - bits);
}

/* A number from -spread to spread that looks random, and depends on the seed alone. */
HC_INLINE int hc_jitter(uint64_t seed, int spread) {
    uint64_t mixed = hc_scatter(seed + 1, 64);
    return (int)(hc_scatter(mixed ^ mixed >> 32, 32) * (uint64_t)(2 * spread + 1) >> 32) - spread;
}

HC_INLINE uint32_t hc_load32(const void *from) {
    uint32_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

HC_INLINE uint64_t hc_load64(const void *from) {
    uint64_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

HC_INLINE void hc_store32(void *to, uint32_t value) { memcpy(to, &value, sizeof value); }
HC_INLINE void hc_store64(void *to, uint64_t value) { memcpy(to, &value, sizeof value); }

#endif
