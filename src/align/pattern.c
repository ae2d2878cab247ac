#include "align/pattern.h"

#define STRIDE 32
/* A copy is rough if it is shorter than this, and so much more for each change. */
#define SHORT_COPY 2000
#define BASES_PER_CHANGE 40
/* A stretch that is shorter may well be another copy of a repeat, above all if it does not follow on from the last. */
#define SHORTEST_STRETCH 64
#define SHORTEST_ELSEWHERE 500
#define NEARBY 256
/* At either end of one, so short a span may be there by chance. */
#define SHORTEST_EDGE 20
/* After this many bases without a stretch, words are tried less often. */
#define PATIENCE 512
#define SKIP (4 * STRIDE)
/* If one base in so many is a third or further copy of its place, there is a satellite array. Any stretch of that would
 * seem to be the right one, so the pattern is not used. */
#define ARRAY_SHARE 32

static void add_stretch(hc_pattern *pattern, hc_cpu cpu, const hc_track *track, uint64_t origin,
                        const hc_stride *stretch, size_t floor) {
    hc_strand source = hc_track_strand(track);
    uint64_t target = source.reversed ? origin + source.count - stretch->end : stretch->start - origin;
    hc_put_span(&pattern->spans, floor, (hc_span){pattern->bases.count, stretch->end - stretch->start, target, *track});
    hc_put_stride(cpu, source, origin, stretch, &pattern->bases);
}

/* Under a mask the pattern has the bases that it covers, which a relative is likelier to have than any others. */
static void add_copy(hc_pattern *pattern, hc_cpu cpu, const hc_pool_view *pool, const hc_leg *leg, hc_walk walk) {
    hc_track track = {.reversed = leg->reversed};
    uint64_t origin = hc_origin_of(hc_owner_of(leg->at)), start = leg->at - origin;
    size_t floor = pattern->spans.count;
    if (!hc_pool_part(pool, hc_owner_of(leg->at), &track.part) || start + leg->span > track.part.bases.count ||
        !hc_part_check(&track.part, track.part.start + start, track.part.start + start + leg->span))
        return;
    for (hc_stride stretch; hc_walk_next(&walk, &stretch);) {
        add_stretch(pattern, cpu, &track, origin, &stretch, floor);
        const hc_change *then = stretch.then;
        if (then && hc_is_edit(then->word)) hc_put_inserted(then->word, leg->reversed, &pattern->bases);
        if (then && !hc_is_edit(then->word) && hc_mask_covers(then->word))
            add_stretch(pattern, cpu, &track, origin,
                        &(hc_stride){then->at, then->at + hc_mask_length(then->word), then, 0, NULL}, floor);
    }
}

hc_status hc_pattern_add(hc_pattern *pattern, hc_cpu cpu, const hc_pool_view *pool, const hc_trace *trace,
                         bool rough_only, hc_error *error) {
    uint64_t residues = hc_trace_residues(trace);
    if (pattern->bases.count + residues > HC_LONGEST_PATTERN) return HC_OK;
    pattern->residues += residues;
    if (!hc_buffer_reserve(&pattern->bases.bytes, hc_packed_size(residues) + HC_SLACK)) return hc_fail_memory(error);
    for (size_t i = 0, first = 0; i < trace->legs.count; first += trace->legs.at[i++].changes) {
        const hc_leg *leg = &trace->legs.at[i];
        if (leg->kind == HC_LEG_COPY && leg->layer >= 2 && leg->layer != HC_BARE) pattern->piled += leg->span;
        if (rough_only && leg->span > SHORT_COPY + (uint64_t)leg->changes * BASES_PER_CHANGE) continue;
        if (leg->kind == HC_LEG_COPY) add_copy(pattern, cpu, pool, leg, hc_walk_of(trace, leg, first));
        if (leg->kind == HC_LEG_RUN) hc_bases_put(&pattern->bases, leg->at, leg->span);
        if (leg->kind == HC_LEG_FILL) hc_bases_repeat(&pattern->bases, 0, leg->span);
    }
    return pattern->spans.failed ? hc_fail_memory(error) : hc_buffer_status(&pattern->bases.bytes, error);
}

static uint64_t hash_of(uint64_t word, uint64_t reverse) { return hc_scatter(hc_min(word, reverse), 64); }

static uint32_t *slot_of(const hc_pattern *pattern, uint64_t hash) {
    return &pattern->words[hash >> (64 - pattern->word_bits)];
}

/* Above a word's number, its slot has more of the hash, which spares a look at nearly all words that differ. */
static uint32_t check_of(const hc_pattern *pattern, uint64_t hash) {
    return (uint32_t)(hash >> (32 - pattern->word_bits)) >> pattern->word_bits << pattern->word_bits;
}

hc_status hc_pattern_finish(hc_pattern *pattern, hc_error *error) {
    uint64_t count = pattern->bases.count / STRIDE;
    if (pattern->piled > pattern->residues / ARRAY_SHARE) return HC_OK;
    pattern->word_bits = hc_bit_width(count + count / 2 + 1);
    pattern->words = calloc((size_t)1 << pattern->word_bits, sizeof *pattern->words);
    if (!pattern->words) return hc_fail_memory(error);
    for (uint64_t i = count; i--;) {
        uint64_t word = hc_load64(pattern->bases.bytes.data + i * STRIDE / 4),
                 hash = hash_of(word, hc_word_reverse_complement(word));
        *slot_of(pattern, hash) = check_of(pattern, hash) | ((uint32_t)i + 1);
    }
    return HC_OK;
}

void hc_pattern_free(hc_pattern *pattern) {
    hc_buffer_free(&pattern->bases.bytes);
    HC_ARRAY_FREE(&pattern->spans);
    free(pattern->words);
    *pattern = (hc_pattern){0};
}

/* Appends the pattern's spans between `low` and `high`, for a query that has those bases from `query` on. */
static void project(const hc_pattern *pattern, uint64_t low, uint64_t high, bool reversed, uint64_t query,
                    hc_spans *out) {
    const hc_span *spans = pattern->spans.at;
    size_t first = hc_lower_bound(spans, pattern->spans.count, sizeof *spans, low),
           end = hc_lower_bound(spans, pattern->spans.count, sizeof *spans, high);
    first -= first && hc_span_end(&spans[first - 1]) > low;
    for (size_t i = first; i < end; i++) {
        hc_span span = spans[reversed ? first + end - 1 - i : i];
        hc_span_start_at(&span, hc_max(span.query, low));
        span.length = hc_min(hc_span_end(&span), high) - span.query;
        span.query = query + (reversed ? high - hc_span_end(&span) : span.query - low);
        if (reversed) span.target = span.track.part.bases.count - span.target - span.length;
        span.track.reversed ^= reversed;
        if (out->count || span.length >= SHORTEST_EDGE) HC_PUSH(out, span);
    }
    while (out->count && out->at[out->count - 1].length < SHORTEST_EDGE) out->count--;
}

/* Tries the pattern's word at `place` for the query's at `at`. */
static bool try_word(const hc_pattern *pattern, hc_cpu cpu, hc_strand query, hc_pattern_scan *scan, uint64_t at,
                     uint64_t place, hc_spans *spans) {
    hc_strand theirs = hc_bases_strand(&pattern->bases);
    uint64_t word = hc_load64(theirs.data + place / 4), ours = hc_packed_word(query.data, at);
    theirs.reversed = word != ours;
    if (theirs.reversed && hc_word_reverse_complement(word) != ours) return false;
    if (theirs.reversed) place = theirs.count - place - HC_WORD_BASES;
    uint64_t ahead = hc_similar_length(cpu, query, at, theirs, place, scan->end - at);
    uint64_t back = hc_similar_length(cpu, hc_strand_flipped(query), query.count - at, hc_strand_flipped(theirs),
                                      theirs.count - place, at - scan->at);
    bool follows =
        scan->found && scan->reversed == theirs.reversed && place - at - scan->shift + NEARBY <= 2 * (uint64_t)NEARBY;
    uint64_t shortest =
        follows ? SHORTEST_STRETCH : hc_min(SHORTEST_ELSEWHERE, hc_max((scan->end - scan->at) / 2, SHORTEST_STRETCH));
    if (back + ahead < shortest) return false;
    uint64_t low = theirs.reversed ? theirs.count - place - ahead : place - back;
    project(pattern, low, low + back + ahead, theirs.reversed, at - back, spans);
    if (spans->count) *scan = (hc_pattern_scan){at + ahead, scan->end, true, theirs.reversed, place - at};
    return spans->count;
}

/* Bit i is set if the pattern seems to have the query's word at `at + i`, as its word numbers[i]. */
static uint32_t look_up(const hc_pattern *pattern, hc_strand query, uint64_t at, uint64_t count,
                        uint32_t numbers[STRIDE]) {
    uint64_t word = hc_packed_word(query.data, at), reverse = hc_word_reverse_complement(word);
    uint64_t coming = hc_packed_word(query.data, at + HC_WORD_BASES);
    uint32_t found = 0;
    for (unsigned i = 0; i < count; i++, coming >>= 2) {
        uint64_t hash = hash_of(word, reverse);
        numbers[i] = (*slot_of(pattern, hash) ^ check_of(pattern, hash)) - 1;
        found |= (uint32_t)(numbers[i] < pattern->bases.count / STRIDE) << i;
        word = word >> 2 | coming << 62;
        reverse = reverse << 2 | (~coming & 3);
    }
    return found;
}

void hc_pattern_next(const hc_pattern *pattern, hc_cpu cpu, hc_strand query, hc_pattern_scan *scan, hc_spans *spans) {
    spans->count = 0;
    for (uint64_t at = scan->at; pattern->words && at + HC_WORD_BASES <= scan->end;
         at += at - scan->at > PATIENCE ? SKIP : STRIDE) {
        uint32_t numbers[STRIDE];
        for (uint32_t found = look_up(pattern, query, at, hc_min(STRIDE, scan->end - HC_WORD_BASES + 1 - at), numbers);
             found; found &= found - 1) {
            unsigned i = hc_lowest_bit(found);
            if (try_word(pattern, cpu, query, scan, at + i, numbers[i] * (uint64_t)STRIDE, spans)) return;
        }
    }
    scan->at = scan->end;
}
