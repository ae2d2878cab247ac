#include "codecs/adaptive.h"

#define STEPS_4(n) 65536 / ((n) + 2), 65536 / ((n) + 3), 65536 / ((n) + 4), 65536 / ((n) + 5)
#define STEPS_16(n) STEPS_4(n), STEPS_4((n) + 4), STEPS_4((n) + 8), STEPS_4((n) + 12)
#define STEPS_64(n) STEPS_16(n), STEPS_16((n) + 16), STEPS_16((n) + 32), STEPS_16((n) + 48)
#define STEPS_256(n) STEPS_64(n), STEPS_64((n) + 64), STEPS_64((n) + 128), STEPS_64((n) + 192)

const uint16_t hc_node_steps[HC_MOST_COUNT + 1] = {STEPS_256(0), STEPS_256(256), STEPS_256(512), STEPS_256(768)};

HC_INLINE uint64_t code_number(hc_coder *coder, hc_number *number, uint64_t limit, uint64_t value) {
    unsigned order = hc_code_tree(coder, number->orders, NULL, 6, hc_order(limit), hc_order(value & INT64_MAX));
    return hc_code_digits(coder, &number->digits, HC_EXACT_ORDERS, order, limit, value);
}

uint64_t hc_code_number(hc_coder *coder, hc_number *number, uint64_t limit, uint64_t value) {
    HC_RETURN_CODED(coder, uint64_t, code_number(&local, number, limit, value));
}

uint64_t hc_code_offset(hc_coder *coder, hc_offset *offset, uint64_t near, uint64_t low, uint64_t high,
                        uint64_t value) {
    near = hc_min(hc_max(near, low), high);
    uint64_t farthest = hc_max(near - low, high - near);
    uint64_t distance = hc_code_number(coder, &offset->distance, farthest, hc_distance(near, value));
    bool before = distance > high - near;
    if (distance && !before && distance <= near - low)
        before = hc_code_flag(coder, &offset->before[distance > 32], value < near);
    return before ? near - distance : near + distance;
}

uint64_t hc_code_any(hc_coder *coder, uint64_t count, uint64_t value) {
    unsigned plain = (unsigned)hc_max(hc_bit_width(count - 1), 16) - 16;
    uint64_t top = hc_code_uniform(coder, (unsigned)((count - 1) >> plain) + 1, (unsigned)(value >> plain));
    return hc_min(top << plain | hc_code_plain(coder, plain, value), count - 1);
}
