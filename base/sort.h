/* Sorting and searching by 64-bit keys. */
#ifndef BASE_SORT_H
#define BASE_SORT_H

#include "base/buffer.h"

/* Sorts by the bits from `low_bit` up, keeping the order of ties. `spare` has room for `count` values. */
void hc_sort(uint64_t *values, uint64_t *spare, size_t count, unsigned low_bit);

typedef struct {
    uint64_t key;
    uint64_t value;
} hc_pair;

/* Likewise by key. */
void hc_sort_pairs(hc_pair *pairs, hc_pair *spare, size_t count);

/* Sorts, drops repeats, and returns how many are left. */
size_t hc_sort_unique(uint64_t *values, uint64_t *spare, size_t count);

/* The first item whose key is at least `key`, or `count`. The key is an item's first member, a uint64_t. */
HC_INLINE size_t hc_lower_bound(const void *items, size_t count, size_t item_size, uint64_t key) {
    size_t low = 0;
    if (!count) return 0;
    for (size_t half; (half = count / 2); count -= half)
        low += hc_load64((const uint8_t *)items + (low + half - 1) * item_size) < key ? half : 0;
    return low + (hc_load64((const uint8_t *)items + low * item_size) < key);
}

/* Whether a rising list has the value. */
HC_INLINE bool hc_sorted_has(const hc_u64s *list, uint64_t value) {
    size_t at = hc_lower_bound(list->at, list->count, sizeof value, value);
    return at < list->count && list->at[at] == value;
}

#endif
