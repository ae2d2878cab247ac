/* A pattern is a close relative, spelled out with its alignment. Where a sample has the same bases it takes the same
 * alignment, which is quicker than finding one, and gives the very legs and edits that its donors have. */
#ifndef ALIGN_PATTERN_H
#define ALIGN_PATTERN_H

#include "align/pool.h"
#include "align/span.h"
#include "diff/trace.h"

/* Zeroed, it is empty. */
typedef struct {
    hc_bases bases;
    hc_spans spans;
    uint32_t *words; /* a hash table of every few positions, plus one and below a check */
    unsigned word_bits;
    uint64_t residues, piled; /* of the blocks that were added, and of those in higher layers */
} hc_pattern;

/* No pattern has more bases. */
#define HC_LONGEST_PATTERN (UINT64_C(48) << 20)

/* Appends a block. What the pool lacks is left out, and with `rough_only` so are the copies that the matcher would
 * find by itself. What is added first is found first. */
HC_MUST_CHECK hc_status hc_pattern_add(hc_pattern *pattern, hc_cpu cpu, const hc_pool_view *pool, const hc_trace *trace,
                                       bool rough_only, hc_error *error);
HC_MUST_CHECK hc_status hc_pattern_finish(hc_pattern *pattern, hc_error *error);
void hc_pattern_free(hc_pattern *pattern);

/* Goes along the query from `at` to `end`. Set those two, and zero the rest. */
typedef struct {
    uint64_t at;
    uint64_t end;
    bool found; /* a stretch has been, and then: */
    bool reversed;
    uint64_t shift; /* from the query's positions to the pattern's, on that strand */
} hc_pattern_scan;

/* Replaces `spans` with those of the next stretch that the pattern has, and moves past it; with none, to the end. */
void hc_pattern_next(const hc_pattern *pattern, hc_cpu cpu, hc_strand query, hc_pattern_scan *scan, hc_spans *spans);

#endif
