/* Each record is aligned by itself, and within it each stretch between long holes. What the pattern does not have goes
 * to the matcher, with a little of the spans on either side, so that indels are placed as they always are. */
#include "align/align.h"

#include "align/columns.h"
#include "align/query.h"
#include "align/tracer.h"
#include "diff/match.h"

/* Shorter holes are taken for mismatches. */
#define LONG_HOLE 3
/* With more than a hole for every so many residues, the matcher needs good guesses for them. */
#define CROWDED_RESIDUES 200
#define FEW_HOLES 16
#define CONTEXT 48
/* A diagonal is offered to the matcher where so many bases agree. */
#define HINT_BASES 12
/* What is left of a span that has lost its ends to its neighbours is dropped below this. */
#define SHORTEST_REMAINS 16

typedef struct {
    hc_tracer tracer;
    hc_query query;
    hc_spans spans; /* of the record in hand */
    size_t floor;   /* and how many of them come before the stretch in hand */
    hc_spans inherited;
    hc_spans found;
    hc_bases piece;
    hc_route route;
    hc_alignment alignment;
} worker;

static hc_status prepare(worker *w, const hc_sequence *sequence, hc_error *error) {
    hc_query *query = &w->query;
    int64_t score;
    HC_TRY(hc_query_of(query, w->tracer.aligner->cpu, sequence, error));
    w->tracer.query = query->bases;
    w->tracer.holes = query->holes.at;
    w->tracer.hole_count = query->holes.count;
    if (query->holes.count <= query->bases.count / CROWDED_RESIDUES + FEW_HOLES) return HC_OK;
    return hc_query_impute(query, w->tracer.aligner, 0, query->bases.count, &score, error);
}

/* A seed on the span's diagonal near `start` of the query, or with `last` near `end`. NULL if there is none. */
static const hc_seed *hint(const worker *w, const hc_span *span, uint64_t start, uint64_t end, bool last,
                           hc_seed *seed) {
    for (uint64_t skipped = 0; span && skipped <= CONTEXT - HINT_BASES && start + skipped + HINT_BASES <= end;
         skipped += HINT_BASES) {
        uint64_t at = last ? end - HINT_BASES - skipped : start + skipped, target = span->target + at - span->query;
        hc_strand source = hc_track_strand(&span->track);
        if (target >= source.count || source.count - target < HINT_BASES) continue;
        if ((hc_strand_word(w->tracer.query, at) ^ hc_strand_word(source, target)) &
            hc_low_bits(2 * (uint64_t)HINT_BASES))
            continue;
        *seed = (hc_seed){span->track, at - start, target, 0};
        return seed;
    }
    return NULL;
}

/* Replaces `found`. */
static hc_status match(worker *w, const hc_span *left, const hc_span *right, uint64_t start, uint64_t end,
                       hc_error *error) {
    const hc_aligner *aligner = w->tracer.aligner;
    hc_search search = {aligner->cpu, &aligner->pool->source, w->tracer.query, aligner->thorough};
    hc_seed first, last;
    if (end - start < search.query.count) {
        hc_bases_clear(&w->piece);
        hc_bases_copy(aligner->cpu, &w->piece, search.query, start, end - start);
        HC_TRY(hc_buffer_status(&w->piece.bytes, error));
        search.query = hc_bases_strand(&w->piece);
    }
    HC_TRY(hc_match_between(&search, hint(w, left, start, end, false, &first), hint(w, right, start, end, true, &last),
                            &w->route, &w->alignment, error));
    w->found.count = 0;
    hc_alignment_spans(&w->alignment, start, &w->found);
    return HC_OK;
}

/* Keeps of the found spans what lies from `low` to `high`. */
static void clip_found(hc_spans *found, uint64_t low, uint64_t high) {
    size_t kept = 0;
    for (size_t i = 0; i < found->count; i++) {
        hc_span span = found->at[i];
        uint64_t start = hc_max(span.query, low), end = hc_min(hc_span_end(&span), high);
        if (end <= start || end - start < hc_min(span.length, SHORTEST_REMAINS)) continue;
        hc_span_start_at(&span, start);
        span.length = end - start;
        found->at[kept++] = span;
    }
    found->count = kept;
}

/* Narrows the gap from `start` to `end` by lengthening the spans on its sides, either of which may be NULL. */
static void reach_out(const worker *w, hc_span *left, hc_span *right, uint64_t *start, uint64_t *end) {
    hc_cpu cpu = w->tracer.aligner->cpu;
    hc_strand query = w->tracer.query;
    if (left) {
        left->length += hc_similar_length(cpu, query, *start, hc_track_strand(&left->track),
                                          left->target + left->length, *end - *start);
        *start = hc_span_end(left);
    }
    if (!right) return;
    hc_strand source = hc_strand_flipped(hc_track_strand(&right->track));
    *end -= hc_similar_length(cpu, hc_strand_flipped(query), query.count - *end, source, source.count - right->target,
                              *end - *start);
    hc_span_start_at(right, *end);
}

/* Aligns what lies between the spans so far, or `start`, and `right`, or `end`. */
static hc_status fill_gap(worker *w, uint64_t start, hc_span *right, uint64_t end, hc_error *error) {
    hc_span *before = w->spans.count ? &w->spans.at[w->spans.count - 1] : NULL,
            *left = w->spans.count > w->floor ? before : NULL;
    if (left) start = hc_span_end(left);
    if (right) end = right->query;
    reach_out(w, left, right, &start, &end);
    bool closed = left && right ? hc_same_diagonal(left, right) && end - start <= HC_TOUCHING : start == end;
    if (closed) return HC_OK;
    HC_TRY(match(w, before, right, left ? start - hc_min(left->length - 1, CONTEXT) : start,
                 right ? end + hc_min(right->length - 1, CONTEXT) : end, error));
    hc_spans *found = &w->found;
    if (!found->count) return HC_OK;
    clip_found(found, !left || hc_same_diagonal(left, found->at) ? 0 : start,
               !right || hc_same_diagonal(right, &found->at[found->count - 1]) ? UINT64_MAX : end);
    if (!found->count) return HC_OK;
    if (left) left->length = hc_min(start, found->at->query) - left->query;
    if (right) hc_span_start_at(right, hc_max(end, hc_span_end(&found->at[found->count - 1])));
    for (size_t i = 0; i < found->count; i++) hc_put_span(&w->spans, w->floor, found->at[i]);
    return HC_OK;
}

static bool is_insertion(const hc_span *after) {
    uint64_t size = after->query - hc_span_end(after - 1);
    return size >= HC_WORD_BASES && size <= HC_MAX_INSERTED && hc_same_track(after - 1, after);
}

/* The matcher takes what is inserted into a long match for new, but a relative has often put it in the pool. */
static hc_status match_insertions(worker *w, hc_error *error) {
    hc_spans *all = &w->inherited;
    size_t first = w->floor + 1;
    while (first < w->spans.count && !is_insertion(&w->spans.at[first])) first++;
    all->count = 0;
    for (size_t i = first; i < w->spans.count; i++) {
        const hc_span *span = &w->spans.at[i];
        w->found.count = 0;
        if (is_insertion(span)) HC_TRY(match(w, NULL, NULL, hc_span_end(span - 1), span->query, error));
        for (size_t j = 0; j < w->found.count; j++) HC_PUSH(all, w->found.at[j]);
        HC_PUSH(all, *span);
    }
    w->spans.count = hc_min(first, w->spans.count);
    for (size_t i = 0; i < all->count; i++) hc_put_span(&w->spans, w->floor, all->at[i]);
    return HC_OK;
}

static hc_status align_stretch(worker *w, uint64_t start, uint64_t end, hc_error *error) {
    const hc_aligner *aligner = w->tracer.aligner;
    w->floor = w->spans.count;
    for (hc_pattern_scan scan = {.at = start, .end = end}; aligner->pattern && scan.at < end;) {
        hc_pattern_next(aligner->pattern, aligner->cpu, w->tracer.query, &scan, &w->inherited);
        if (!w->inherited.count) continue;
        HC_TRY(fill_gap(w, start, w->inherited.at, end, error));
        hc_put_span(&w->spans, w->floor, w->inherited.at[0]);
        for (size_t i = 1; i < w->inherited.count; i++) HC_PUSH(&w->spans, w->inherited.at[i]);
    }
    HC_TRY(fill_gap(w, start, NULL, end, error));
    return match_insertions(w, error);
}

static hc_status align_record(worker *w, uint64_t start, uint64_t end, hc_error *error) {
    const hc_tracer *t = &w->tracer;
    uint64_t at = start;
    w->spans.count = 0;
    for (size_t i = hc_hole_after(t, start); i < t->hole_count && t->holes[i].at < end; i++) {
        if (t->holes[i].length < LONG_HOLE || (w->query.bridged && w->query.bridged[i])) continue;
        if (t->holes[i].at > at) HC_TRY(align_stretch(w, at, t->holes[i].at, error));
        at = t->holes[i].at + t->holes[i].length;
    }
    if (at < end) HC_TRY(align_stretch(w, at, end, error));
    if (w->spans.failed || w->inherited.failed || w->found.failed) return hc_fail_memory(error);
    hc_trace_record(t, w->spans.at, w->spans.count, start, end);
    return HC_OK;
}

static hc_status align_records(const hc_aligner *aligner, const hc_sequence *sequence, const hc_u64s *cuts,
                               hc_trace *trace, hc_error *error) {
    worker w = {.tracer = {.aligner = aligner, .trace = trace}};
    hc_status status = prepare(&w, sequence, error);
    for (size_t i = 0; i <= cuts->count && status == HC_OK; i++) {
        if (i) HC_PUSH(&trace->legs, (hc_leg){.kind = HC_LEG_CUT});
        status = align_record(&w, i ? cuts->at[i - 1] : 0, i < cuts->count ? cuts->at[i] : w.tracer.query.count, error);
    }
    hc_query_free(&w.query);
    hc_buffer_free(&w.piece.bytes);
    HC_ARRAY_FREE(&w.spans);
    HC_ARRAY_FREE(&w.inherited);
    HC_ARRAY_FREE(&w.found);
    hc_route_free(&w.route);
    hc_alignment_free(&w.alignment);
    return status == HC_OK ? hc_trace_status(trace, error) : status;
}

static hc_status align_row(const hc_aligner *aligner, const hc_columns *columns, const hc_u64s *cuts, hc_trace *trace,
                           hc_error *error) {
    hc_trace bare = {.literals = trace->literals};
    hc_status status = align_records(aligner, &columns->sequence, &columns->cuts, &bare, error);
    if (status == HC_OK) hc_columns_weave(columns, cuts, &bare, trace);
    trace->literals = bare.literals;
    bare.literals = (hc_bases){0};
    hc_trace_free(&bare);
    return status == HC_OK ? hc_trace_status(trace, error) : status;
}

hc_status hc_align(const hc_aligner *aligner, const hc_sequence *sequence, const hc_u64s *cuts, hc_trace *trace,
                   hc_error *error) {
    hc_columns columns = {0};
    hc_status status = hc_columns_find(&columns, aligner, sequence, cuts, error);
    if (status == HC_OK)
        status = columns.gaps.count ? align_row(aligner, &columns, cuts, trace, error)
                                    : align_records(aligner, sequence, cuts, trace, error);
    hc_columns_free(&columns);
    return status;
}
