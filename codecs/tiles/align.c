#include "codecs/tiles/align.h"

/* About what each takes in a script. */
#define SUBSTITUTION_COST 42
#define GAP_COST 88
#define GAP_BASE_COST HC_SCORE_BIT
/* The search ends when the score is this far below its best. More crosses worse stretches, where another copy might
 * have done better. */
#define MOST_DROP 176
#define LONGEST_GAP 6U
/* An edit is judged by the mismatches among the next 16 bases. With few it is a substitution, and a gap has to
 * beat at least the second figure, or it is likely to be chance. */
#define FEW_MISMATCHES 5
#define MANY_MISMATCHES 7

HC_INLINE unsigned mismatches_ahead(uint64_t a, uint64_t b) {
    uint32_t marks = (uint32_t)hc_word_mismatches(a, b);
    marks = (marks + (marks >> 2)) & 0x33333333;
    return ((marks + (marks >> 4)) & 0x0F0F0F0F) * 0x01010101 >> 24;
}

/* The next bases, with zeros for those beyond `room`: what lies past the end of a strand must sway nothing. */
HC_INLINE uint64_t word_within(hc_strand strand, uint64_t at, uint64_t room) {
    uint64_t word = hc_strand_word(strand, at);
    return HC_LIKELY(room >= HC_WORD_BASES) ? word : word & hc_low_bits(2 * room);
}

/* For words that differ in their first bases. A gap must be shorter than `room`. */
HC_INLINE hc_tile_edit choose_edit(uint64_t word, uint64_t source, uint64_t room) {
    static const uint8_t substitutions[4] = {0, HC_TILE_SWAP, HC_TILE_TRANSITION, HC_TILE_COMPLEMENT};
    hc_tile_edit edit = {0, substitutions[(word ^ source) & 3], 0};
    unsigned least = mismatches_ahead(word >> 2, source >> 2);
    if (least <= FEW_MISMATCHES) return edit;
    /* A choice is its penalty, in quarters of a mismatch, above its length and then whether it deletes. */
    least = 4 * (unsigned)hc_min(least, MANY_MISMATCHES) << 4;
    for (unsigned length = 1; length <= LONGEST_GAP; length++) {
        unsigned own = (length + 4) << 4 | length << 1;
        least = (unsigned)hc_min(least, (4 * mismatches_ahead(word >> 2 * length, source) << 4) + own);
        least = (unsigned)hc_min(least, (4 * mismatches_ahead(word, source >> 2 * length) << 4) + own + 1);
    }
    uint8_t length = least >> 1 & 7;
    return length && length < room ? (hc_tile_edit){0, least & 1 ? HC_TILE_DELETE : HC_TILE_INSERT, length} : edit;
}

hc_tile_reach hc_tile_extend(hc_strand bases, uint64_t at, hc_strand source, uint64_t from, hc_tile_edits *edits) {
    hc_tile_reach now = {0}, best = {0};
    size_t best_count = edits->count;
    uint32_t gap = 0, best_gap = 0;
    for (;;) {
        uint64_t room = hc_min(bases.count - at - now.bases, source.count - from - now.sources);
        if (!room) break;
        uint64_t word = word_within(bases, at + now.bases, room), other = word_within(source, from + now.sources, room);
        uint64_t same = hc_min(hc_lowest_bit((word ^ other) | UINT64_C(1) << 62) / 2, room);
        now = (hc_tile_reach){now.bases + same, now.sources + same, now.score + HC_SCORE_BASE * (int64_t)same};
        gap += (uint32_t)same;
        if (now.score > best.score) {
            best = now;
            best_count = edits->count;
            best_gap = gap;
        }
        if (same == HC_WORD_BASES - 1 || same == room) continue;
        room -= same;
        hc_tile_edit edit =
            choose_edit(word_within(bases, at + now.bases, room), word_within(source, from + now.sources, room), room);
        now.bases += edit.kind == HC_TILE_INSERT ? edit.length : !edit.length;
        now.sources += edit.kind == HC_TILE_DELETE ? edit.length : !edit.length;
        now.score -= edit.length ? GAP_COST + GAP_BASE_COST * edit.length : SUBSTITUTION_COST - HC_SCORE_BASE;
        if (now.score < best.score - MOST_DROP) break;
        edit.gap = gap;
        HC_PUSH(edits, edit);
        gap = 0;
    }
    edits->count = best_count;
    HC_PUSH(edits, (hc_tile_edit){best_gap, HC_TILE_END, 0});
    return best;
}

void hc_tile_join(const hc_tile_edits *backwards, const hc_tile_edits *forwards, hc_tile_edits *edits) {
    edits->failed |= backwards->failed || forwards->failed;
    if (edits->failed || !HC_RESERVE(edits, backwards->count + forwards->count)) return;
    for (size_t i = backwards->count - 1; i; i--) {
        edits->at[edits->count] = backwards->at[i - 1];
        edits->at[edits->count++].gap = backwards->at[i].gap;
    }
    memcpy(edits->at + edits->count, forwards->at, forwards->count * sizeof *edits->at);
    edits->at[edits->count].gap += backwards->at[0].gap;
    edits->count += forwards->count;
}
