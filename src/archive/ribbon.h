/* A table that gives a value for each of a set of hashes, and any value for another hash, in little more space than the
 * values take. A hash picks some of 64 slots in a row, and its value is their exclusive or (Dillinger and Walzer's
 * ribbon retrieval). */
#ifndef ARCHIVE_RIBBON_H
#define ARCHIVE_RIBBON_H

#include "base/buffer.h"

#define HC_RIBBON_BAND 64

typedef struct {
    uint64_t start;
    uint64_t picks; /* a bit for each slot from there; the lowest is set */
} hc_band;

/* A table has a multiple of 8 slots, and at least HC_RIBBON_BAND. */
hc_band hc_ribbon_band(uint64_t hash, uint64_t slots);

/* `slots` has those of the band, packed, and 8 bytes to spare. The first is `skip` bits in. */
uint64_t hc_ribbon_value(hc_band band, const uint8_t *slots, unsigned skip, unsigned bits);

/* Each key is a hash of its own, with the value in place of its lowest `bits` bits, 1 to 32. Appends the packed table
 * to `out` and returns its number of slots, or 0 if memory runs out. */
uint64_t hc_ribbon_build(const uint64_t *keys, size_t count, unsigned bits, hc_buffer *out);

#endif
