/* What a sample is matched against: a reference, then the pool, in one run of positions.
 *
 * It is made of parts: the reference, and what each sample added to the pool. A part starts on a multiple of four and
 * no match runs from one into the next. Parts are held in segments, which are images in the cache; how they are
 * grouped has no bearing on decoding. */
#ifndef DIFF_SOURCE_H
#define DIFF_SOURCE_H

#include "base/image.h"
#include "base/sequence.h"

/* Positions take 40 bits in the panel, and the index counts every sixteenth in 32. */
#define HC_MAX_SOURCE_SIZE (UINT64_C(1) << 36)

/* The sections of a segment. Toggles and holes are at source positions, and every part ends in upper case. */
enum { HC_SEGMENT_BASES, HC_SEGMENT_TOGGLES, HC_SEGMENT_HOLES, HC_SEGMENT_PARTS, HC_SEGMENT_PRIMER };

typedef struct hc_index hc_index;

typedef struct {
    uint64_t start;
    uint64_t end; /* a multiple of four */
    hc_image *image;
    hc_index *index; /* only matching needs it */
} hc_segment;

typedef struct {
    const hc_segment *segments;
    size_t count;
    uint64_t size; /* the segments may go on past this, with what later samples added */
} hc_source;

/* The start of the reference's headers, which a sample's are likely to resemble. */
HC_INLINE hc_bytes hc_source_primer(const hc_source *source) {
    return source->segments->image->sections[HC_SEGMENT_PRIMER];
}

typedef struct {
    const hc_segment *segment;
    uint64_t start;
    hc_strand bases; /* forward */
} hc_part;

/* The part that holds `position`, as far as the source reaches. False if there is none, or the cache is damaged. */
HC_MUST_CHECK bool hc_source_part(const hc_source *source, uint64_t position, hc_part *part);

/* Checks the bases from `start` to `end`, which lie in the part. */
HC_MUST_CHECK bool hc_part_check(const hc_part *part, uint64_t start, uint64_t end);

typedef struct {
    const uint64_t *at;
    size_t count;
    bool lower; /* the case before the first */
} hc_toggle_view;

typedef struct {
    const hc_hole *at;
    size_t count;
} hc_hole_view;

/* The toggles after `start` and before `end`, and the holes from `start` up to and including `end`. */
HC_MUST_CHECK bool hc_part_toggles(const hc_part *part, uint64_t start, uint64_t end, hc_toggle_view *toggles);
HC_MUST_CHECK bool hc_part_holes(const hc_part *part, uint64_t start, uint64_t end, hc_hole_view *holes);

/* Builds a segment of one part from the stretches that make it up. */
typedef struct {
    hc_image_writer *writer;
    hc_cpu cpu;
    uint64_t start;
    uint64_t end;
    hc_sequence pending; /* the bases not yet written, and all toggles and holes */
    hc_buffer primer;
} hc_segment_builder;

HC_MUST_CHECK hc_status hc_segment_begin(hc_segment_builder *builder, hc_cpu cpu, uint64_t start,
                                         const hc_image_place *place, hc_error *error);
void hc_segment_add(hc_segment_builder *builder, const hc_sequence *sequence);
/* Both release the builder. */
HC_MUST_CHECK hc_status hc_segment_finish(hc_segment_builder *builder, hc_segment *segment, hc_error *error);
void hc_segment_abandon(hc_segment_builder *builder);

/* Makes one segment of several that follow each other. */
HC_MUST_CHECK hc_status hc_segment_merge(const hc_segment *segments, size_t count, const hc_image_place *place,
                                         hc_segment *merged, hc_error *error);

/* Takes over the image of a segment that starts at `start`. */
HC_INLINE hc_segment hc_segment_of(hc_image *image, uint64_t start) {
    return (hc_segment){start, start + 4 * image->sections[HC_SEGMENT_BASES].size, image, NULL};
}

/* A segment of one part, made of bases that stay where they are. It is not to be moved or freed. */
typedef struct {
    hc_segment segment;
    hc_image image;
    uint64_t part[2];
} hc_borrowed_segment;

void hc_segment_borrow(hc_borrowed_segment *borrowed, hc_strand bases);

#endif
