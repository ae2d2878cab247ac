#include "align/span.h"

/* A mismatch is lone with no more than so many in the word after it, or near the end, with none in so many bases. */
#define MOST_NEIGHBOURS 3
#define LEAST_TAIL 6

uint64_t hc_similar_length(hc_cpu cpu, hc_strand a, uint64_t a_at, hc_strand b, uint64_t b_at, uint64_t limit) {
    limit = hc_min(limit, hc_min(a.count - a_at, b.count - b_at));
    for (uint64_t done = 0;; done++) {
        done += hc_common_length(cpu, a, a_at + done, b, b_at + done, limit - done);
        if (limit - done <= LEAST_TAIL) return done;
        uint64_t room = hc_min(limit - done - 1, HC_WORD_BASES);
        uint64_t ahead = hc_word_mismatches(hc_strand_word(a, a_at + done + 1), hc_strand_word(b, b_at + done + 1)) &
                         hc_low_bits(2 * room);
        for (uint64_t allowed = room * MOST_NEIGHBOURS / HC_WORD_BASES; allowed; allowed--) ahead &= ahead - 1;
        if (ahead) return done;
    }
}

void hc_put_span(hc_spans *spans, size_t floor, hc_span span) {
    hc_span *last = spans->count > floor ? &spans->at[spans->count - 1] : NULL;
    if (last && hc_same_diagonal(last, &span) && span.query <= hc_span_end(last) + HC_TOUCHING) {
        last->length = hc_span_end(&span) - last->query;
    } else if (span.length) {
        HC_PUSH(spans, span);
    }
}

void hc_alignment_spans(const hc_alignment *alignment, uint64_t offset, hc_spans *spans) {
    size_t floor = spans->count;
    for (size_t i = 0; i < alignment->pieces.count; offset += alignment->pieces.at[i++].length) {
        const hc_piece *piece = &alignment->pieces.at[i];
        if (piece->literal) continue;
        uint64_t start = piece->part.start, end = start + piece->part.bases.count;
        hc_span span = {
            offset, 0, piece->reversed ? end - piece->end : piece->start - start, {piece->part, piece->reversed}};
        for (size_t j = 0; j < piece->edit_count; j++) {
            const hc_edit *edit =
                &alignment->edits.at[piece->first_edit + (piece->reversed ? piece->edit_count - 1 - j : j)];
            if (hc_edit_is_substitution(edit)) continue;
            span.length = (piece->reversed ? end - edit->at - edit->deleted : edit->at - start) - span.target;
            hc_put_span(spans, floor, span);
            span.query += span.length + edit->inserted;
            span.target += span.length + edit->deleted;
        }
        span.length = offset + piece->length - span.query;
        hc_put_span(spans, floor, span);
    }
}
