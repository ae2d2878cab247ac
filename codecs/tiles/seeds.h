/* Where words have been seen among the literals. Only the words around CA and TG are looked at: those are found many
 * at a time, and each is the other on the other strand. */
#ifndef CODECS_TILES_SEEDS_H
#define CODECS_TILES_SEEDS_H

#include "base/packed.h"

typedef struct {
    uint32_t slot, check;
    uint32_t at; /* of its first base */
    bool reversed;
} hc_tile_seed;

/* A slot has the place of the latest seed, its strand above that, and then a check. Free `slots` afterwards. */
typedef struct {
    uint32_t *slots;
    unsigned slot_bits, place_bits;
    unsigned length; /* of a seed */
} hc_seed_table;

/* For the literals of `count` bases. False if memory runs out. */
bool hc_seed_table_make(hc_seed_table *table, uint64_t count);

/* Returns how many there are. `seeds` must have room for one at every base. */
size_t hc_seeds_list(const hc_seed_table *table, hc_strand bases, hc_tile_seed *seeds);

HC_INLINE void hc_seed_enter(hc_seed_table *table, hc_tile_seed seed, uint64_t place) {
    if (place >> table->place_bits) return;
    table->slots[seed.slot] = seed.check | (uint32_t)seed.reversed << table->place_bits | (uint32_t)place;
}

/* Whether the seed seems to have been entered; if so where, and whether on the other strand. */
HC_INLINE bool hc_seed_find(const hc_seed_table *table, hc_tile_seed seed, uint64_t *place, bool *reversed) {
    uint32_t entry = table->slots[seed.slot] ^ seed.check;
    *place = entry & ((UINT32_C(1) << table->place_bits) - 1);
    *reversed = (entry >> table->place_bits & 1) != seed.reversed;
    return entry >> table->place_bits < 2;
}

#endif
