/* A sketch is a few thousand hashes of 64 bases each, by which relatives are known before anything is aligned. They are
 * taken around palindromes, which are quick to find and the same on both strands. */
#ifndef ALIGN_SKETCH_H
#define ALIGN_SKETCH_H

#include "base/packed.h"

/* Sorted. */
typedef struct {
    const uint32_t *at;
    size_t count;
} hc_sketch;

HC_INLINE hc_sketch hc_sketch_of(const hc_u32s *hashes) { return (hc_sketch){hashes->at, hashes->count}; }

/* Appends the hashes of some bases, as many as suit a genome of `size`. */
void hc_sketch_add(hc_cpu cpu, hc_strand bases, uint64_t size, hc_u64s *hashes);

/* Replaces `sketch` with those, less repeats and what is too much. They are reordered. */
HC_MUST_CHECK hc_status hc_sketch_finish(hc_u64s *hashes, hc_u32s *sketch, hc_error *error);

/* What the second lacks counts double. Of what it has more, only a share counts if the first is the smaller, since that
 * may be of a part of a genome. */
unsigned hc_sketch_distance(hc_sketch ours, hc_sketch theirs);

/* Appends the hashes that one has and the other lacks. */
void hc_sketch_differences(hc_sketch a, hc_sketch b, hc_u32s *hashes);

#endif
