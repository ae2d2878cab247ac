#include "diff/rematch.h"

typedef struct {
    const hc_search *search;
    hc_route *route;
    hc_alignment result;
    hc_alignment found; /* in one stretch */
    hc_bases stretch;
} rematcher;

static void take_piece(hc_alignment *to, const hc_alignment *from, hc_piece piece) {
    size_t first = piece.first_edit;
    piece.first_edit = to->edits.count;
    for (size_t i = 0; i < piece.edit_count; i++) {
        hc_edit edit = from->edits.at[first + i];
        if (edit.inserted > HC_INLINE_BASES) hc_edit_set_bases(&edit, from->inserts.data + edit.bases, &to->inserts);
        HC_PUSH(&to->edits, edit);
    }
    HC_PUSH(&to->pieces, piece);
}

static hc_status match_stretch(rematcher *r, uint64_t start, uint64_t end, hc_error *error) {
    if (start == end) return HC_OK;
    hc_search search = *r->search;
    hc_bases_clear(&r->stretch);
    hc_bases_copy(search.cpu, &r->stretch, search.query, start, end - start);
    HC_TRY(hc_buffer_status(&r->stretch.bytes, error));
    search.query = hc_bases_strand(&r->stretch);
    HC_TRY(hc_match(&search, r->route, &r->found, error));
    for (size_t i = 0; i < r->found.pieces.count; i++) take_piece(&r->result, &r->found, r->found.pieces.at[i]);
    hc_bases_copy(search.cpu, &r->result.literals, hc_bases_strand(&r->found.literals), 0, r->found.literals.count);
    return HC_OK;
}

static hc_status rematch(rematcher *r, const hc_alignment *old, hc_error *error) {
    uint64_t at = 0, unmatched_from = 0;
    for (size_t i = 0; i < old->pieces.count; at += old->pieces.at[i++].length) {
        hc_piece piece = old->pieces.at[i];
        if (piece.literal || piece.pooled) continue;
        HC_TRY(match_stretch(r, unmatched_from, at, error));
        if (!hc_source_part(r->search->source, piece.start, &piece.part)) return hc_fail_damaged(error, "cache");
        take_piece(&r->result, old, piece);
        unmatched_from = at + piece.length;
    }
    HC_TRY(match_stretch(r, unmatched_from, at, error));
    return hc_alignment_status(&r->result, error);
}

hc_status hc_rematch(const hc_search *search, hc_route *route, hc_alignment *alignment, hc_error *error) {
    rematcher r = {.search = search, .route = route};
    hc_status status = rematch(&r, alignment, error);
    hc_alignment_free(alignment);
    *alignment = r.result;
    hc_alignment_free(&r.found);
    hc_buffer_free(&r.stretch.bytes);
    return status;
}
