/* A segment's index: a suffix array of every few positions, a table of prefixes that cuts its search short, and a
 * Bloom filter of the k-mers at those positions that spares nearly all searches that would fail. A query tries each
 * of its own positions, so any match of k + step - 1 bases is found, on either strand. */
#ifndef DIFF_INDEX_H
#define DIFF_INDEX_H

#include "base/workers.h"
#include "diff/source.h"

enum { HC_INDEX_SUFFIXES, HC_INDEX_PREFIXES, HC_INDEX_FILTER };

/* Suffixes are ordered by this many of their packed bytes, and then latest first. */
#define HC_INDEX_DEPTH 256

/* The filter lets about one k-mer in so many through that is not there. */
#define HC_FILTER_ODDS 130

/* It follows from the segment's size. */
typedef struct {
    unsigned k;
    unsigned step; /* a multiple of four, so that suffixes start on bytes */
    unsigned prefix_bits;
    size_t entries;
    size_t filter_words;
} hc_index_shape;

struct hc_index {
    hc_index_shape shape;
    hc_image *image;
    hc_strand bases;
};

hc_index_shape hc_index_shape_of(const hc_segment *segment);

HC_MUST_CHECK hc_status hc_index_build(const hc_segment *segment, hc_workers *workers, const hc_image_place *place,
                                       hc_image **image, hc_error *error);

/* Gives the segment the index in `image`, which it takes over. False if that does not fit, or memory runs out. */
HC_MUST_CHECK bool hc_index_attach(hc_segment *segment, hc_image *image);
void hc_index_free(hc_index *index);

/* Bit i is set if the k-mer at `at + i`, for i below `count` (at most 32), may be in the index on either strand. */
uint32_t hc_index_screen(const hc_index *index, hc_strand query, uint64_t at, unsigned count);

/* Asks for the memory that hc_index_find() will need for the k-mers that begin these words, so that the waits overlap.
 */
void hc_index_prefetch(const hc_index *index, const uint64_t *words, size_t count);

#define HC_INDEX_HITS 4

/* The positions in the segment, below `limit`, whose suffixes are most like the query from `at` on, and share at least
 * k bases with it. Returns how many. A damaged index finds less, and marks its image. Safe to call from many threads.
 */
unsigned hc_index_find(const hc_index *index, hc_strand query, uint64_t at, uint64_t limit,
                       uint64_t hits[HC_INDEX_HITS]);

/* The filter's word and bits for a k-mer, which are also those of its reverse complement. */
typedef struct {
    size_t word;
    uint64_t bits;
} hc_filter_slot;

HC_INLINE hc_filter_slot hc_filter_slot_of(const hc_index_shape *shape, uint64_t forward, uint64_t reverse) {
    uint64_t mask = hc_low_bits(2 * (uint64_t)shape->k);
    uint64_t hash = hc_min(forward & mask, reverse & mask) * UINT64_C(0x9E3779B97F4A7C15);
    uint64_t more = (hash ^ hash >> 29) * UINT64_C(0xBF58476D1CE4E5B9), one = 1;
    return (hc_filter_slot){(hash >> 32) * shape->filter_words >> 32, one << (more >> 58) | one << (more >> 52 & 63) |
                                                                          one << (more >> 46 & 63) |
                                                                          one << (more >> 40 & 63)};
}

/* Frees its index too. */
void hc_segment_free(hc_segment *segment);

#endif
