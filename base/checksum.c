#include "base/checksum.h"

#ifdef HC_XXH_DISPATCH
#include <xxh_x86dispatch.h>
#else
#include <xxhash.h>
#endif

uint64_t hc_checksum(hc_bytes bytes) { return XXH3_64bits(bytes.data, bytes.size); }

uint64_t hc_checksum_seeded(hc_bytes bytes, uint64_t seed) {
    return XXH3_64bits_withSeed(bytes.data, bytes.size, seed);
}

hc_hasher *hc_hasher_create(void) {
    XXH3_state_t *state = XXH3_createState();
    if (state) (void)XXH3_64bits_reset(state);
    return (hc_hasher *)state;
}

void hc_hasher_reset(hc_hasher *hasher) { (void)XXH3_64bits_reset((XXH3_state_t *)hasher); }

void hc_hasher_add(hc_hasher *hasher, hc_bytes bytes) {
    if (bytes.size) (void)XXH3_64bits_update((XXH3_state_t *)hasher, bytes.data, bytes.size);
}

uint64_t hc_hasher_result(const hc_hasher *hasher) { return XXH3_64bits_digest((const XXH3_state_t *)hasher); }

void hc_hasher_free(hc_hasher *hasher) { (void)XXH3_freeState((XXH3_state_t *)hasher); }
