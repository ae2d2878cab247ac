#include "align/tracer.h"

#include "diff/script.h"

/* A span reaches over a gap of holes that has no more bases than this among them, and one for every so many holes. */
#define FEW_BASES 48
#define HOLES_PER_BASE 2
/* New sequence keeps a place for the bases of a hole up to this long, since relatives will have them. */
#define LONGEST_GUESS 16

static uint64_t in_holes(const hc_tracer *t, uint64_t start, uint64_t end) {
    uint64_t count = 0;
    for (size_t i = hc_hole_after(t, start); i < t->hole_count && t->holes[i].at < end; i++)
        count += hc_min(t->holes[i].at + t->holes[i].length, end) - hc_max(t->holes[i].at, start);
    return count;
}

static bool is_mostly_holes(const hc_tracer *t, uint64_t start, uint64_t end) {
    uint64_t holes = start < end ? in_holes(t, start, end) : 0;
    return holes && end - start - holes <= FEW_BASES + holes / HOLES_PER_BASE;
}

static uint64_t room_after(const hc_span *span) { return span->track.part.bases.count - span->target - span->length; }

/* A gap that repeats what either span would have there is one more copy and no insertion, so that span takes it. */
static void cover_repeat(const hc_tracer *t, hc_span *a, hc_span *b) {
    uint64_t start = hc_span_end(a), gap = b->query - start;
    hc_strand source = hc_track_strand(&a->track);
    hc_cpu cpu = t->aligner->cpu;
    if (gap <= room_after(a) && hc_common_length(cpu, t->query, start, source, a->target + a->length, gap) == gap) {
        a->length += gap;
    } else if (gap <= b->target && hc_common_length(cpu, t->query, start, source, b->target - gap, gap) == gap) {
        hc_span_start_at(b, start);
    }
}

static void close_gap(const hc_tracer *t, hc_span *a, hc_span *b) {
    uint64_t start = hc_span_end(a), gap = b->query - start, skipped = b->target - a->target - a->length;
    if (!gap || !hc_same_track(a, b)) return;
    bool fits = skipped == gap || (t->aligner->small && skipped - gap <= HC_WORD_DELETED);
    if (fits && is_mostly_holes(t, start, b->query)) {
        a->length += gap;
    } else if (gap > HC_WORD_INSERTED) {
        cover_repeat(t, a, b);
    }
}

static size_t close_gaps(const hc_tracer *t, hc_span *spans, size_t count, uint64_t start, uint64_t end) {
    hc_spans kept = {spans, count > 0, count, false};
    for (size_t i = 1; i < count; i++) {
        close_gap(t, &spans[kept.count - 1], &spans[i]);
        hc_put_span(&kept, 0, spans[i]);
    }
    if (!count || !t->aligner->small) return kept.count;
    hc_span *last = &spans[kept.count - 1];
    if (is_mostly_holes(t, start, spans->query))
        hc_span_start_at(spans, spans->query - hc_min(spans->query - start, spans->target));
    if (is_mostly_holes(t, hc_span_end(last), end)) last->length += hc_min(end - hc_span_end(last), room_after(last));
    return kept.count;
}

static void put_bases(const hc_tracer *t, uint64_t start, uint64_t end) {
    uint32_t count = (uint32_t)(end - start);
    if (count)
        HC_PUSH(&t->trace->legs,
                (hc_leg){hc_run_of(hc_strand_word(t->query, start), count), count, .kind = HC_LEG_RUN});
}

static void put_runs_and_fills(const hc_tracer *t, uint64_t start, uint64_t end) {
    for (size_t i = hc_hole_after(t, start); start < end && i < t->hole_count && t->holes[i].at < end; i++) {
        uint64_t from = hc_max(t->holes[i].at, start);
        put_bases(t, start, from);
        start = hc_min(t->holes[i].at + t->holes[i].length, end);
        HC_PUSH(&t->trace->legs, (hc_leg){t->holes[i].letter, (uint32_t)(start - from), .kind = HC_LEG_FILL});
    }
    put_bases(t, start, end);
}

static void put_literal(const hc_tracer *t, uint64_t start, uint64_t end) {
    hc_trace *trace = t->trace;
    if (end - start - in_holes(t, start, end) < HC_WORD_BASES) {
        put_runs_and_fills(t, start, end);
        return;
    }
    hc_leg leg = {trace->literals.count, (uint32_t)(end - start), .kind = HC_LEG_LITERAL};
    for (size_t i = hc_hole_after(t, start); i < t->hole_count && t->holes[i].at < end; i++, leg.changes++) {
        uint64_t from = hc_max(t->holes[i].at, start), at = leg.at + from - start,
                 length = hc_min(t->holes[i].at + t->holes[i].length, end) - from;
        HC_PUSH(&trace->changes, (hc_change){at, hc_mask_word(at, true, length, t->holes[i].letter)});
    }
    HC_PUSH(&trace->legs, leg);
    hc_bases_copy(t->aligner->cpu, &trace->literals, t->query, start, leg.span);
}

static void put_unmatched(const hc_tracer *t, uint64_t start, uint64_t end) {
    for (size_t i = hc_hole_after(t, start); start < end && i < t->hole_count && t->holes[i].at < end; i++) {
        if (t->holes[i].length <= LONGEST_GUESS) continue;
        uint64_t from = hc_max(t->holes[i].at, start);
        uint64_t to = hc_min(t->holes[i].at + t->holes[i].length, end);
        put_literal(t, start, from);
        put_runs_and_fills(t, from, to);
        start = to;
    }
    put_literal(t, start, end);
}

/* A copy that is being made. Its changes are added as they are read. */
typedef struct {
    const hc_tracer *tracer;
    hc_strand source;
    uint64_t origin;
} copier;

/* Of the lowest of so many bases from `target` on. */
static uint64_t address_of(const copier *c, uint64_t target, uint64_t count) {
    return c->origin + (c->source.reversed ? c->source.count - target - count : target);
}

/* No change reaches from one window into the next. */
static uint64_t left_in_window(const copier *c, uint64_t target) {
    uint64_t size = UINT64_C(1) << c->tracer->aligner->window_bits, at = address_of(c, target, 1) % size;
    return c->source.reversed ? at + 1 : size - at;
}

/* Looks at one word of bases, or at `count` if that is less. */
static void put_word_substitutions(const copier *c, uint64_t query, uint64_t target, uint64_t count) {
    uint64_t ours = hc_packed_word(c->tracer->query.data, query);
    uint64_t found = hc_word_mismatches(ours, hc_strand_word(c->source, target)) & hc_low_bits(2 * count);
    for (; found; found &= found - 1) {
        unsigned bit = hc_lowest_bit(found);
        uint64_t at = address_of(c, target + bit / 2, 1);
        HC_PUSH(&c->tracer->trace->changes,
                (hc_change){at, hc_edit_word(at, 1, 1, (c->source.reversed ? ~ours : ours) >> bit)});
    }
}

static void put_substitutions(const copier *c, uint64_t query, uint64_t target, uint64_t count) {
    const hc_tracer *t = c->tracer;
    uint8_t words[HC_MOST_COMPARED / HC_WORD_BASES + 4];
    for (uint64_t done = 0; done < count; done += HC_MOST_COMPARED) {
        size_t unlike = hc_list_unlike_words(t->aligner->cpu, t->query, query + done, c->source, target + done,
                                             hc_min(count - done, HC_MOST_COMPARED), words);
        for (size_t i = 0; i < unlike; i++) {
            uint64_t skipped = done + (uint64_t)words[i] * HC_WORD_BASES;
            put_word_substitutions(c, query + skipped, target + skipped, count - skipped);
        }
    }
}

static void put_mask(const copier *c, uint64_t target, uint64_t count, unsigned letter) {
    for (uint64_t step; count; count -= step, target += step) {
        step = hc_min(count, left_in_window(c, target));
        uint64_t at = address_of(c, target, step);
        HC_PUSH(&c->tracer->trace->changes, (hc_change){at, hc_mask_word(at, true, step, letter)});
    }
}

static void put_span(const copier *c, const hc_span *span) {
    const hc_tracer *t = c->tracer;
    uint64_t at = span->query, end = hc_span_end(span), shift = span->target - span->query;
    for (size_t i = hc_hole_after(t, at); i < t->hole_count && t->holes[i].at < end; i++) {
        uint64_t from = hc_max(t->holes[i].at, at);
        put_substitutions(c, at, at + shift, from - at);
        at = hc_min(t->holes[i].at + t->holes[i].length, end);
        put_mask(c, from + shift, at - from, t->holes[i].letter);
    }
    put_substitutions(c, at, at + shift, end - at);
}

/* What is inserted goes with the first of the deleted bases on the forward strand. */
static void put_edit(const copier *c, const hc_span *a, const hc_span *b) {
    uint64_t target = a->target + a->length, left = b->target - target, count = b->query - hc_span_end(a);
    uint64_t run = hc_run_of(hc_strand_word(c->tracer->query, hc_span_end(a)), count);
    do {
        uint64_t step = left ? hc_min(left, left_in_window(c, target)) : 0, at = address_of(c, target, step);
        bool inserts = c->source.reversed ? step == left : target == a->target + a->length;
        if (inserts && step == 1 && count == 1) {
            put_word_substitutions(c, hc_span_end(a), target, 1);
        } else {
            HC_PUSH(&c->tracer->trace->changes,
                    (hc_change){at, hc_edit_word(at, step, inserts ? count : 0,
                                                 c->source.reversed ? hc_run_flipped(run) : run)});
        }
        target += step;
        left -= step;
    } while (left);
}

/* An insertion next to a mask might sort on its other side. */
static bool is_one_edit_apart(const hc_tracer *t, const hc_span *a, const hc_span *b) {
    uint64_t gap = b->query - hc_span_end(a);
    return hc_same_track(a, b) && gap <= HC_WORD_INSERTED && b->target - a->target - a->length <= HC_WORD_DELETED &&
           (!gap || !in_holes(t, hc_span_end(a) - 1, b->query + 1));
}

static void put_copy(const hc_tracer *t, const hc_span *spans, size_t count) {
    const hc_part *part = &spans->track.part;
    hc_trace *trace = t->trace;
    copier c = {t, hc_track_strand(&spans->track), hc_origin_of(hc_pool_owner(t->aligner->pool, part))};
    uint64_t span = spans[count - 1].target + spans[count - 1].length - spans->target,
             at = address_of(&c, spans->target, span);
    size_t first = trace->changes.count;
    /* A failed check marks the image as damaged, and the caller learns of it from there. */
    uint64_t in_image = part->start + at - c.origin;
    (void)!hc_part_check(part, in_image, in_image + span);
    for (size_t i = 0; i < count; i++) {
        if (i) put_edit(&c, &spans[i - 1], &spans[i]);
        put_span(&c, &spans[i]);
    }
    if (c.source.reversed) hc_trace_reverse_changes(trace, first);
    HC_PUSH(&trace->legs,
            (hc_leg){at, (uint32_t)span, 0, (uint32_t)(trace->changes.count - first), HC_LEG_COPY, c.source.reversed});
}

/* How many of the spans, from the first on, make one copy. */
static size_t spans_in_copy(const hc_tracer *t, const hc_span *spans, size_t count) {
    size_t taken = 1;
    while (taken < count && is_one_edit_apart(t, &spans[taken - 1], &spans[taken]) &&
           spans[taken].target - spans->target < HC_MAX_SPAN / 2)
        taken++;
    return taken;
}

void hc_trace_record(const hc_tracer *t, hc_span *spans, size_t count, uint64_t start, uint64_t end) {
    count = close_gaps(t, spans, count, start, end);
    for (size_t first = 0, next; first < count; first = next) {
        next = first + spans_in_copy(t, spans + first, count - first);
        put_unmatched(t, start, spans[first].query);
        put_copy(t, spans + first, next - first);
        start = hc_span_end(&spans[next - 1]);
    }
    put_unmatched(t, start, end);
}
