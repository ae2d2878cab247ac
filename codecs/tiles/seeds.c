#include "codecs/tiles/seeds.h"

/* 64 MB. */
#define MOST_SLOT_BITS 24
/* Literals beyond these are not entered. */
#define MOST_PLACE_BITS 29
#define ANCHOR_STRIDE (HC_WORD_BASES - 1)

bool hc_seed_table_make(hc_seed_table *table, uint64_t count) {
    unsigned width = hc_bit_width(count - 1);
    table->place_bits = (unsigned)hc_min(width + 1, MOST_PLACE_BITS);
    table->slot_bits = (unsigned)hc_clamp((int)width - (width > 22 ? 3 : 2), 4, MOST_SLOT_BITS);
    /* Even, and long enough that few seeds meet by chance. */
    table->length = 2 * (unsigned)hc_clamp((int)(width + 12) / 4, 6, 10);
    table->slots = hc_allocate((size_t)1 << table->slot_bits, sizeof *table->slots);
    if (table->slots) memset(table->slots, 0, sizeof *table->slots << table->slot_bits);
    return table->slots != NULL;
}

HC_INLINE uint64_t places_of(uint64_t word, uint64_t base) { return ~hc_word_mismatches(word, base * HC_EVERY_BASE); }

size_t hc_seeds_list(const hc_seed_table *table, hc_strand bases, hc_tile_seed *seeds) {
    unsigned length = table->length, flank = length / 2 - 1, slot_shift = 64 - table->slot_bits;
    uint32_t check_mask = UINT32_MAX << (table->place_bits + 1);
    size_t count = 0;
    for (uint64_t at = 0; at + length <= bases.count; at += ANCHOR_STRIDE) {
        uint64_t word = hc_packed_word(bases.data, at + flank);
        uint64_t anchors =
            (places_of(word, 1) & places_of(word, 0) >> 2) | (places_of(word, 3) & places_of(word, 2) >> 2);
        anchors &= HC_EVERY_BASE & hc_low_bits(2 * hc_min(ANCHOR_STRIDE, bases.count - length - at + 1));
        /* Eight at a time whether there are so many or not, since their number is too random to branch on. */
        while (anchors) {
            for (unsigned i = 0; i < 8; i++, anchors &= anchors - 1) {
                seeds[count].at = (uint32_t)at + hc_lowest_bit(anchors | UINT64_C(1) << 63) / 2;
                count += anchors != 0;
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t word = hc_load64(bases.data + seeds[i].at / 4) >> seeds[i].at % 4 * 2;
        uint64_t reversed = word >> (2 * flank + 1) & 1;
        uint64_t own = word << (64 - 2 * length), other = hc_word_reverse_complement(word) >> (64 - 2 * length);
        own >>= 64 - 2 * length;
        uint64_t hash = hc_scatter(own ^ ((own ^ other) & -reversed), 64);
        /* The check is never 0, so an empty slot fits no seed. */
        seeds[i] =
            (hc_tile_seed){(uint32_t)(hash >> slot_shift),
                           ((uint32_t)(hash >> (slot_shift - 32)) | 1U << 31) & check_mask, seeds[i].at, reversed};
    }
    return count;
}
