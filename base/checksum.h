/* XXH3-64, the one checksum of the format. */
#ifndef BASE_CHECKSUM_H
#define BASE_CHECKSUM_H

#include "base/buffer.h"

uint64_t hc_checksum(hc_bytes bytes);
/* A seed ties bytes to where they belong, so that good bytes in the wrong place fail too. */
uint64_t hc_checksum_seeded(hc_bytes bytes, uint64_t seed);

/* hc_checksum() of bytes that arrive in pieces. */
typedef struct hc_hasher hc_hasher;

/* NULL if memory runs out. */
hc_hasher *hc_hasher_create(void);
void hc_hasher_reset(hc_hasher *hasher);
void hc_hasher_add(hc_hasher *hasher, hc_bytes bytes);
uint64_t hc_hasher_result(const hc_hasher *hasher);
void hc_hasher_free(hc_hasher *hasher);

#endif
