/* The aligner's working form: stretches of the query that each lie on one diagonal, mismatches and all. */
#ifndef ALIGN_SPAN_H
#define ALIGN_SPAN_H

#include "diff/route.h"

typedef struct {
    uint64_t query; /* first, for hc_lower_bound() */
    uint64_t length;
    uint64_t target; /* along the track's strand */
    hc_track track;
} hc_span;

typedef HC_ARRAY(hc_span) hc_spans;

HC_INLINE uint64_t hc_span_end(const hc_span *span) { return span->query + span->length; }

HC_INLINE bool hc_same_track(const hc_span *a, const hc_span *b) {
    return a->track.part.start == b->track.part.start && a->track.reversed == b->track.reversed;
}

HC_INLINE bool hc_same_diagonal(const hc_span *a, const hc_span *b) {
    return hc_same_track(a, b) && a->target - a->query == b->target - b->query;
}

/* Moves its start, either way. */
HC_INLINE void hc_span_start_at(hc_span *span, uint64_t query) {
    *span = (hc_span){query, hc_span_end(span) - query, span->target + query - span->query, span->track};
}

/* How far two strands agree from these positions on, up to `limit` and but for lone mismatches. */
uint64_t hc_similar_length(hc_cpu cpu, hc_strand a, uint64_t a_at, hc_strand b, uint64_t b_at, uint64_t limit);

/* Spans on one diagonal all but touch if no more bases lie between them. */
#define HC_TOUCHING 2

/* Appends a span, or lengthens the last to its end if they all but touch on one diagonal. Those before `floor`, which
 * is a count, are left alone. */
void hc_put_span(hc_spans *spans, size_t floor, hc_span span);

/* Appends the spans of an alignment of the query from `offset` on. */
void hc_alignment_spans(const hc_alignment *alignment, uint64_t offset, hc_spans *spans);

#endif
