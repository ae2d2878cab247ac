/* The last step of aligning: from the spans of a record to legs and changes. */
#ifndef ALIGN_TRACER_H
#define ALIGN_TRACER_H

#include "align/aligner.h"

typedef struct {
    const hc_aligner *aligner;
    hc_strand query;
    const hc_hole *holes; /* each at its first residue */
    size_t hole_count;
    hc_trace *trace;
} hc_tracer;

/* The first hole that ends after `at`. */
HC_INLINE size_t hc_hole_after(const hc_tracer *tracer, uint64_t at) {
    if (!tracer->holes) return 0;
    size_t index = hc_lower_bound(tracer->holes, tracer->hole_count, sizeof(hc_hole), at);
    return index - (index && tracer->holes[index - 1].at + tracer->holes[index - 1].length > at);
}

/* The spans lie between `start` and `end`, in order, and may be changed. */
void hc_trace_record(const hc_tracer *tracer, hc_span *spans, size_t count, uint64_t start, uint64_t end);

#endif
