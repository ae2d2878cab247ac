/* Bits and numbers coded with probabilities that learn. As with hc_coder, one call both encodes and decodes. */
#ifndef CODECS_ADAPTIVE_H
#define CODECS_ADAPTIVE_H

#include "codecs/range.h"

/* The top 22 bits are the chance of a 1, as a signed distance from a half; the rest count the bits seen. So zero is a
 * node that knows nothing. */
typedef uint32_t hc_node;

#define HC_COUNT_BITS 10
#define HC_MOST_COUNT ((1U << HC_COUNT_BITS) - 1)
/* A fresh node starts from its parent's chance, and trusts that as much as this many bits of its own. */
#define HC_PARENT_WEIGHT 6
/* A parent learns from a child until the child has seen this many bits. */
#define HC_CHILDHOOD 48

/* 65536 / (count + 2) */
extern const uint16_t hc_node_steps[HC_MOST_COUNT + 1];

HC_INLINE unsigned hc_node_count(hc_node node) { return node & HC_MOST_COUNT; }
HC_INLINE int32_t hc_node_value(hc_node node) { return (int32_t)node >> HC_COUNT_BITS; }
HC_INLINE hc_node hc_node_make(int32_t value, unsigned count) { return (uint32_t)value << HC_COUNT_BITS | count; }

/* From and to a probability of the range coder. */
HC_INLINE hc_node hc_node_of(unsigned probability, unsigned count) { return (probability ^ 0x8000) << 16 | count; }
HC_INLINE unsigned hc_node_probability(hc_node node) { return (node >> 16 ^ 0x8000) | 1; }

HC_INLINE void hc_node_learn(hc_node *node, unsigned bit) {
    unsigned count = hc_node_count(*node);
    int64_t value = hc_node_value(*node), goal = bit ? (1 << 21) - 1 : -(1 << 21);
    value += (goal - value) * hc_node_steps[count] >> 16;
    *node = hc_node_make((int32_t)value, count + (count < HC_MOST_COUNT));
}

#define HC_OVERLAY_LINE 128

/* A model for a stream so short that it would take longer to copy than to code. A line of `own` is filled from `base`
 * when one of its nodes is first used. A last line that is short must be filled beforehand. */
typedef struct hc_overlay {
    uint8_t *own;
    const uint8_t *base;
    bool *filled; /* for each line */
} hc_overlay;

HC_INLINE void hc_node_fetch(const hc_coder *coder, const hc_node *node) {
    const hc_overlay *overlay = coder->overlay;
    if (HC_LIKELY(!overlay)) return;
    size_t line = (size_t)((const uint8_t *)node - overlay->own) / HC_OVERLAY_LINE;
    if (overlay->filled[line]) return;
    overlay->filled[line] = true;
    memcpy(overlay->own + line * HC_OVERLAY_LINE, overlay->base + line * HC_OVERLAY_LINE, HC_OVERLAY_LINE);
}

HC_INLINE unsigned hc_code_flag(hc_coder *coder, hc_node *node, unsigned bit) {
    hc_node_fetch(coder, node);
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): nodes are members of models, never NULL */
    bit = hc_code_bit(coder, hc_node_probability(*node), bit);
    hc_node_learn(node, bit);
    return bit;
}

/* As hc_code_flag(), for a node whose context is a narrower form of its parent's. */
HC_INLINE unsigned hc_code_child(hc_coder *coder, hc_node *node, hc_node *parent, unsigned bit) {
    hc_node_fetch(coder, node);
    unsigned count = hc_node_count(*node);
    if (HC_UNLIKELY(count < HC_CHILDHOOD)) hc_node_fetch(coder, parent);
    if (HC_UNLIKELY(count == 0))
        *node = hc_node_make(hc_node_value(*parent), (unsigned)hc_min(hc_node_count(*parent), HC_PARENT_WEIGHT));
    bit = hc_code_flag(coder, node, bit);
    if (HC_UNLIKELY(count < HC_CHILDHOOD)) hc_node_learn(parent, bit);
    return bit;
}

/* A value of `depth` bits and at most `limit`, highest bit first, through a tree of 2^depth nodes. A bit that the limit
 * decides is not coded. `parents` is a tree like it, or NULL. */
HC_INLINE unsigned hc_code_tree(hc_coder *coder, hc_node *nodes, hc_node *parents, unsigned depth, uint64_t limit,
                                unsigned value) {
    unsigned node = 1, result = 0;
    while (depth--) {
        unsigned bit = value >> depth & 1;
        if ((result | 1U << depth) > limit) {
            bit = 0;
        } else {
            bit = parents ? hc_code_child(coder, nodes + node, parents + node, bit)
                          : hc_code_flag(coder, nodes + node, bit);
        }
        node = 2 * node + bit;
        result |= bit << depth;
    }
    return result;
}

/* A number is coded as n + 1: its order, which is the place of its highest bit, and then the bits below that. All of
 * those are learned for low orders, and the first two for the middle ones. */
#define HC_EXACT_ORDERS 7
#define HC_SHAPED_ORDERS 24

typedef struct {
    hc_node exact[1 << HC_EXACT_ORDERS];
    hc_node shaped[HC_SHAPED_ORDERS][4];
} hc_digits;

typedef struct {
    hc_node orders[64];
    hc_digits digits;
} hc_number;

HC_INLINE unsigned hc_order(uint64_t value) { return hc_bit_width(value + 1) - 1; }

/* The rest of a number whose order is known. `exact_orders` is at most HC_EXACT_ORDERS. */
HC_INLINE uint64_t hc_code_digits(hc_coder *coder, hc_digits *digits, unsigned exact_orders, unsigned order,
                                  uint64_t limit, uint64_t value) {
    uint64_t first = hc_low_bits(order), rest = value - first;
    unsigned learned = order < exact_orders ? order : order < HC_SHAPED_ORDERS ? 2 : 0, plain = order - learned;
    hc_node *nodes = order < exact_orders ? digits->exact + first + 1 : digits->shaped[learned ? order : 0];
    uint64_t top = hc_code_tree(coder, nodes, NULL, learned, (limit - first) >> plain, (unsigned)(rest >> plain));
    return hc_min(first + (top << plain | hc_code_plain(coder, plain, rest)), limit);
}

/* A number from 0 to `limit`, which is below 2^62. Whatever is decoded lies in that range. */
uint64_t hc_code_number(hc_coder *coder, hc_number *number, uint64_t limit, uint64_t value);

/* A position from `low` to `high`, as its distance from `near` and then a side if both are possible. */
typedef struct {
    hc_number distance;
    hc_node before[2];
} hc_offset;

uint64_t hc_code_offset(hc_coder *coder, hc_offset *offset, uint64_t near, uint64_t low, uint64_t high, uint64_t value);

/* One of `count` equally likely values. */
uint64_t hc_code_any(hc_coder *coder, uint64_t count, uint64_t value);

#endif
