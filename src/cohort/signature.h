/* A signature is a sample of a genome's 20-mers, by which its species is known. Unlike a sketch it can be compared with
 * that of a genome of any size, and of one that is a tenth apart. */
#ifndef COHORT_SIGNATURE_H
#define COHORT_SIGNATURE_H

#include "item/reference.h"

/* An entry is a key of 40 bits, evenly spread, above its rarity. One key in 2^r has a rarity of r or more. */
#define HC_KEY_SHIFT 24
#define HC_RARITIES 7

HC_INLINE uint64_t hc_key_of(uint64_t entry) { return entry >> HC_KEY_SHIFT << HC_KEY_SHIFT; }

/* The signature of so many bases has all keys of at least this rarity, and about so many of them. */
unsigned hc_least_rarity(uint64_t bases);
uint64_t hc_signature_size(uint64_t bases);

/* Replaces the entries, which come out sorted and without repeats. */
HC_MUST_CHECK hc_status hc_signature_make(hc_strand bases, hc_u64s *entries, hc_error *error);

/* Gives a reference's signature as an image of one section, from the cache unless `afresh`. A new one is left there. */
HC_MUST_CHECK hc_status hc_signature_of(hc_store *store, uint64_t reference, bool afresh, hc_image **signature,
                                        hc_error *error);

#endif
