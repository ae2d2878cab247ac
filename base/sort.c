#include "base/sort.h"

#define FEW 24
#define MAX_DIGIT_BITS 11

static void insertion_sort(uint64_t *values, size_t count, unsigned low_bit) {
    for (size_t i = 1; i < count; i++) {
        uint64_t value = values[i];
        size_t j = i;
        for (; j && values[j - 1] >> low_bit > value >> low_bit; j--) values[j] = values[j - 1];
        values[j] = value;
    }
}

/* Radix sort from the highest bit that varies. Each level uses up at least four bits, which bounds the recursion. */
void hc_sort(uint64_t *values, uint64_t *spare, size_t count, unsigned low_bit) { /* NOLINT(misc-no-recursion) */
    if (count <= FEW) {
        insertion_sort(values, count, low_bit);
        return;
    }
    uint64_t varying = 0;
    for (size_t i = 1; i < count; i++) varying |= values[i] ^ values[0];
    unsigned width = hc_bit_width(varying >> low_bit);
    if (width == 0) return;
    unsigned bits = (unsigned)hc_min(hc_min(hc_bit_width(count) - 1, MAX_DIGIT_BITS), width);
    unsigned shift = low_bit + width - bits;
    size_t mask = hc_low_bits(bits), next[1 << MAX_DIGIT_BITS];

    memset(next, 0, sizeof *next << bits);
    for (size_t i = 0; i < count; i++) next[values[i] >> shift & mask]++;
    for (size_t digit = 0, start = 0; digit <= mask; digit++) {
        size_t size = next[digit];
        next[digit] = start;
        start += size;
    }
    for (size_t i = 0; i < count; i++) spare[next[values[i] >> shift & mask]++] = values[i];
    memcpy(values, spare, count * sizeof *values);
    for (size_t digit = 0, start = 0; digit <= mask; start = next[digit++])
        if (next[digit] - start > 1) hc_sort(values + start, spare, next[digit] - start, low_bit);
}

size_t hc_sort_unique(uint64_t *values, uint64_t *spare, size_t count) {
    size_t kept = 0;
    hc_sort(values, spare, count, 0);
    for (size_t i = 0; i < count; i++)
        if (!kept || values[i] != values[kept - 1]) values[kept++] = values[i];
    return kept;
}

static void insert_pairs(hc_pair *pairs, size_t count) {
    for (size_t i = 1; i < count; i++) {
        hc_pair pair = pairs[i];
        size_t j = i;
        for (; j && pairs[j - 1].key > pair.key; j--) pairs[j] = pairs[j - 1];
        pairs[j] = pair;
    }
}

void hc_sort_pairs(hc_pair *pairs, hc_pair *spare, size_t count) { /* NOLINT(misc-no-recursion): as hc_sort() */
    if (count <= FEW) {
        insert_pairs(pairs, count);
        return;
    }
    uint64_t varying = 0;
    for (size_t i = 1; i < count; i++) varying |= pairs[i].key ^ pairs[0].key;
    unsigned width = hc_bit_width(varying), bits = (unsigned)hc_min(hc_min(hc_bit_width(count) - 1, 8), width);
    if (width == 0) return;
    size_t mask = hc_low_bits(bits), next[256 + 1] = {0};
    for (size_t i = 0; i < count; i++) next[(pairs[i].key >> (width - bits) & mask) + 1]++;
    for (size_t digit = 0; digit < mask; digit++) next[digit + 1] += next[digit];
    for (size_t i = 0; i < count; i++) spare[next[pairs[i].key >> (width - bits) & mask]++] = pairs[i];
    memcpy(pairs, spare, count * sizeof *pairs);
    for (size_t digit = 0, start = 0; digit <= mask; start = next[digit++])
        if (next[digit] - start > 1) hc_sort_pairs(pairs + start, spare, next[digit] - start);
}
