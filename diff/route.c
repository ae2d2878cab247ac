/* Edits are worked out on the source's forward strand, so that they come out the same whichever way a contig runs. */
#include "diff/route.h"

#include "diff/gap.h"

/* Anchors shorter than this may be an accident of the greedy search: next to an indel, they are aligned afresh. */
#define SOLID_ANCHOR 14
#define MAX_CLUSTER 400
/* Two substitutions in a row are as cheap as anything else that could stand there. */
#define PLAIN_GAP 2

typedef struct {
    hc_strand query; /* the block, turned to run with the source */
    hc_piece *piece;
    hc_alignment *alignment;
} filler;

static void push_edit(filler *f, hc_edit edit, uint64_t query) {
    uint64_t words[HC_MAX_INSERTED / HC_WORD_BASES + 1] = {0};
    for (uint64_t done = 0; done < edit.inserted; done += HC_WORD_BASES)
        words[done / HC_WORD_BASES] = hc_strand_word(f->query, query + done) & hc_low_bits(2 * (edit.inserted - done));
    hc_edit_set_bases(&edit, (const uint8_t *)words, &f->alignment->inserts);
    HC_PUSH(&f->alignment->edits, edit);
}

/* Takes one step of the alignment, at positions along the query and the part. */
static void add_edit(void *user, uint64_t query, uint64_t target, uint64_t inserted, uint64_t deleted) {
    filler *f = user;
    const hc_part *part = &f->piece->part;
    hc_edits *edits = &f->alignment->edits;
    const hc_edit *last = edits->count > f->piece->first_edit ? &edits->at[edits->count - 1] : NULL;
    uint64_t floor = (last ? hc_edit_end(last) : f->piece->start + 1) - part->start;
    for (; (!inserted || !deleted) && target > floor; query--, target--) {
        unsigned closing = inserted ? hc_strand_base(f->query, query + inserted - 1)
                                    : hc_strand_base(part->bases, target + deleted - 1);
        if (closing != hc_strand_base(part->bases, target - 1)) break;
    }
    push_edit(f, (hc_edit){part->start + target, 0, (uint16_t)deleted, (uint16_t)inserted}, query);
}

static void add_substitutions(filler *f, uint64_t query, uint64_t target, uint64_t count) {
    for (uint64_t i = 0; i < count; i++) {
        unsigned base = hc_strand_base(f->query, query + i);
        if (base != hc_strand_base(f->piece->part.bases, target + i))
            HC_PUSH(&f->alignment->edits, (hc_edit){f->piece->part.start + target + i, base, 1, 1});
    }
}

static hc_gap gap_between(const hc_anchor *left, const hc_anchor *right) {
    uint64_t query = left->query + left->length, target = left->target + left->length;
    return (hc_gap){query, target, right->query - query, right->target - target};
}

static void fill_gaps(filler *f, const hc_anchor *anchors, size_t count, hc_buffer *cells) {
    for (size_t first = 0, last; first + 1 < count; first = last) {
        bool plain = true;
        for (last = first + 1;; last++) {
            hc_gap gap = gap_between(&anchors[last - 1], &anchors[last]);
            plain &= gap.query_size == gap.target_size && gap.query_size <= PLAIN_GAP;
            if (last + 1 == count || anchors[last].length >= SOLID_ANCHOR) break;
            gap = gap_between(&anchors[first], &anchors[last + 1]);
            if (gap.query_size > HC_MAX_INSERTED || gap.target_size > MAX_CLUSTER) break;
        }
        hc_gap gap = gap_between(&anchors[first], &anchors[last]);
        if (plain) {
            add_substitutions(f, gap.query, gap.target, gap.query_size);
        } else {
            hc_gap_align(f->query, f->piece->part.bases, gap, cells, add_edit, f);
        }
    }
}

static void turn_around(hc_anchor *anchors, size_t count, uint64_t query_count, uint64_t target_count) {
    for (size_t i = 0; i < count; i++) {
        anchors[i].query = query_count - anchors[i].query - anchors[i].length;
        anchors[i].target = target_count - anchors[i].target - anchors[i].length;
    }
    for (size_t i = 0; i < count / 2; i++) {
        hc_anchor spare = anchors[i];
        anchors[i] = anchors[count - 1 - i];
        anchors[count - 1 - i] = spare;
    }
}

static void add_copy(hc_route *route, hc_anchor *anchors, size_t count, hc_strand query, hc_alignment *alignment) {
    const hc_track *track = &route->tracks.at[anchors->track];
    query.reversed = track->reversed;
    if (track->reversed) turn_around(anchors, count, query.count, track->part.bases.count);
    const hc_anchor *last = &anchors[count - 1];
    hc_piece piece = {.reversed = track->reversed,
                      .length = hc_anchor_end(last) - anchors->query,
                      .part = track->part,
                      .start = track->part.start + anchors->target,
                      .end = track->part.start + last->target + last->length,
                      .first_edit = alignment->edits.count};
    filler f = {query, &piece, alignment};
    fill_gaps(&f, anchors, count, &route->cells);
    piece.edit_count = alignment->edits.count - piece.first_edit;
    HC_PUSH(&alignment->pieces, piece);
}

static void add_literal(hc_cpu cpu, hc_strand query, uint64_t start, uint64_t end, hc_alignment *alignment) {
    if (start == end) return;
    hc_piece piece = {.literal = true, .length = end - start};
    if (hc_piece_is_run(&piece)) {
        piece.bases = hc_run_of(hc_strand_word(query, start), piece.length);
    } else {
        hc_bases_copy(cpu, &alignment->literals, query, start, piece.length);
    }
    HC_PUSH(&alignment->pieces, piece);
}

void hc_route_to_alignment(hc_cpu cpu, hc_route *route, hc_strand query, hc_alignment *alignment) {
    hc_anchor *anchors = route->anchors.at;
    uint64_t covered = 0;
    hc_alignment_clear(alignment);
    for (size_t first = 0, end; first < route->anchors.count; first = end) {
        for (end = first + 1; end < route->anchors.count && anchors[end].track == anchors[first].track;) end++;
        add_literal(cpu, query, covered, anchors[first].query, alignment);
        covered = hc_anchor_end(&anchors[end - 1]);
        add_copy(route, anchors + first, end - first, query, alignment);
    }
    add_literal(cpu, query, covered, query.count, alignment);
}

void hc_route_free(hc_route *route) {
    HC_ARRAY_FREE(&route->tracks);
    HC_ARRAY_FREE(&route->anchors);
    HC_ARRAY_FREE(&route->leftward);
    hc_buffer_free(&route->cells);
}
