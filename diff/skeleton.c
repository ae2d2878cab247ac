/* A piece is entered at one base, runs along its strand and is left after another. Where it is left by a junction that
 * the panel knows, that settles its span and the entry of the next. Otherwise most pieces are entered close to where a
 * recent one was left: after an insertion, an inversion, or a stretch from the pool. */
#include "diff/skeleton.h"

#include "base/sort.h"
#include "diff/sites.h"

#define MOST_PIECES ((size_t)1 << 22)
/* What it takes to name an exit and state a distance, over the bits of the distance itself. */
#define NEAR_BITS 4
#define CLOSE_BY 256

enum { FIRST, AFTER_LITERAL, AFTER_REFERENCE, AFTER_POOL };

typedef struct {
    hc_coder *coder;
    hc_skeleton_model *model;
    const hc_basis *basis;
    uint64_t pool_start;
    unsigned before;
    hc_step exits[HC_RECENT_EXITS]; /* the step after each piece's last, the latest first */
    unsigned exit_count;
    hc_junction promised; /* what comes next, if the lowest bit of `known` is set */
    unsigned known;       /* a bit for each recent piece that was left by a known junction */
    hc_mosaic mosaic;
} walk;

/* The recent exit from which `entry` is cheapest to reach, or their count if it is cheaper to name outright. */
static unsigned nearest_exit(const walk *w, uint64_t entry) {
    unsigned best = w->exit_count;
    unsigned best_bits = hc_bit_width(entry < w->pool_start ? w->pool_start : w->basis->source.size - w->pool_start);
    for (unsigned i = 0; i < w->exit_count; i++) {
        unsigned bits = NEAR_BITS + hc_bit_width(i) + hc_bit_width(hc_distance(entry, hc_step_position(w->exits[i])));
        if (bits >= best_bits) continue;
        best = i;
        best_bits = bits;
    }
    return best;
}

static hc_step code_far_entry(const walk *w, hc_step entry) {
    uint64_t size = w->basis->source.size, at = hc_step_position(entry);
    bool pooled =
        !w->pool_start || (size > w->pool_start && hc_code_flag(w->coder, &w->model->in_pool, at >= w->pool_start));
    uint64_t low = pooled ? w->pool_start : 0, high = pooled ? size : w->pool_start;
    at = low + hc_code_any(w->coder, high - low, at - low);
    return hc_step_of(at, hc_code_flag(w->coder, &w->model->reversed[0], hc_step_reversed(entry)));
}

static hc_step code_entry(const walk *w, hc_step entry) {
    hc_skeleton_model *model = w->model;
    unsigned exit = w->coder->decoding ? 0 : nearest_exit(w, hc_step_position(entry));
    if (!hc_code_flag(w->coder, &model->near[w->before], exit < w->exit_count)) return code_far_entry(w, entry);

    exit = hc_code_tree(w->coder, model->exit[w->before ? w->before - 1 : 0], NULL, 4, w->exit_count - 1, exit);
    /* Distances run along the exit's strand. */
    hc_step from = w->exits[exit];
    bool reversed = hc_step_reversed(from);
    hc_step first = hc_step_of(reversed ? w->basis->source.size - 1 : 0, reversed);
    hc_step at = hc_code_offset(w->coder, &model->jump[exit > 0], from, first, first + w->basis->source.size - 1,
                                hc_step_of(hc_step_position(entry), reversed));
    hc_node *turns = &model->reversed[1 + (hc_distance(at, from) < CLOSE_BY)];
    return hc_code_flag(w->coder, turns, hc_step_reversed(entry) != reversed) ? hc_step_flipped(at) : at;
}

/* An exit that a piece carries on from is used up. */
static void note_piece(walk *w, hc_step entry, hc_step exit) {
    unsigned dropped = 0;
    while (dropped < w->exit_count && hc_distance(w->exits[dropped], entry) >= CLOSE_BY) dropped++;
    if (dropped == HC_RECENT_EXITS) dropped--;
    w->exit_count += dropped == w->exit_count;
    memmove(w->exits + 1, w->exits, dropped * sizeof *w->exits);
    w->exits[0] = hc_step_position(exit) ? exit + 1 : exit;
}

/* How much of the source a piece covers, of the `room` that its part has left. */
static uint64_t code_span(const walk *w, bool in_pool, uint64_t room, uint64_t span) {
    hc_skeleton_model *model = w->model;
    uint64_t limit = hc_min(room, HC_MAX_SPAN) - 1;
    if (room <= HC_MAX_SPAN && hc_code_flag(w->coder, &model->to_the_end[in_pool], room - span < span / 16))
        return room - hc_code_number(w->coder, &model->short_of_end, limit, room - span);
    return 1 + hc_code_number(w->coder, &model->span[in_pool], limit, span - 1);
}

/* Codes whether the piece is left by a known junction, and if so which of those ahead. False on damage. */
static bool code_junction(walk *w, hc_step entry, uint64_t room, hc_junction *taken) {
    const hc_panel_view *panel = &w->basis->panel;
    uint64_t lanes = hc_low_bits(panel->lanes);
    hc_junctions ahead;
    w->known <<= 1;
    if (!panel->lanes) return true;
    if (!hc_panel_junctions(panel, entry, entry + hc_min(room, HC_MAX_SPAN), &ahead)) return false;

    size_t wanted = hc_lower_bound(ahead.at, ahead.count, sizeof *ahead.at, taken->from);
    while (wanted < ahead.count && hc_junction_compare(&ahead.at[wanted], taken) < 0) wanted++;
    bool known =
        wanted < ahead.count && !hc_junction_compare(&ahead.at[wanted], taken) && ahead.at[wanted].carriers & lanes;
    if (!hc_code_flag(w->coder, &w->model->known[w->known >> 1 & 7], known)) return true;
    w->known |= 1;
    w->mosaic.at = entry;
    for (size_t i = 0; i < ahead.count; i++) {
        *taken = ahead.at[i];
        if (taken->carriers & lanes &&
            hc_code_site(w->coder, &w->mosaic, taken->from, taken->carriers & lanes, i == wanted))
            return true;
    }
    return false;
}

static bool code_copy(walk *w, hc_piece *piece, hc_junction junction) {
    hc_step entry = w->known & 1 ? w->promised.to : code_entry(w, hc_piece_entry(piece));
    uint64_t at = hc_step_position(entry);
    if (!hc_source_part(&w->basis->source, at, &piece->part)) return false;
    uint64_t offset = at - piece->part.start, span = piece->end - piece->start;
    uint64_t room = hc_step_reversed(entry) ? offset + 1 : piece->part.bases.count - offset;
    if (!code_junction(w, entry, room, &junction)) return false;
    span = w->known & 1 ? junction.from - entry + 1 : code_span(w, at >= w->pool_start, room, span);
    w->promised = junction;

    piece->reversed = hc_step_reversed(entry);
    piece->start = piece->reversed ? at + 1 - span : at;
    piece->end = piece->start + span;
    note_piece(w, entry, entry + span - 1);
    return true;
}

/* How an encoder's piece is left. It leads nowhere if no copied piece comes next, or after a run. */
static hc_junction junction_after(const hc_alignment *alignment, size_t i) {
    const hc_piece *pieces = alignment->pieces.at;
    hc_junction junction = {hc_piece_entry(&pieces[i]) + pieces[i].end - pieces[i].start - 1, UINT64_MAX, HC_EMPTY_RUN,
                            0};
    if (++i < alignment->pieces.count && hc_piece_is_run(&pieces[i])) junction.between = pieces[i++].bases;
    if (i < alignment->pieces.count && !pieces[i].literal) junction.to = hc_piece_entry(&pieces[i]);
    return junction;
}

static void code_literal(const walk *w, hc_piece *piece) {
    if (w->known & 1) {
        piece->bases = w->promised.between;
        piece->length = hc_run_length(piece->bases);
        return;
    }
    piece->length = 1 + hc_code_number(w->coder, &w->model->literal_length, HC_MAX_SCRIPT_BASES, piece->length - 1);
    if (hc_piece_is_run(piece))
        piece->bases = hc_run_of(hc_code_plain(w->coder, 2 * (unsigned)piece->length, piece->bases), piece->length);
}

static bool code_piece(walk *w, hc_script *script, size_t i) {
    hc_piece *piece = &script->alignment.pieces.at[i];
    script->novelty += i > 0 && !(w->known & 1);
    if (w->before == AFTER_LITERAL || w->known & 1) {
        piece->literal = w->before != AFTER_LITERAL && w->promised.between != HC_EMPTY_RUN;
    } else {
        piece->literal = hc_code_flag(w->coder, &w->model->literal[w->before], piece->literal);
    }
    if (piece->literal) {
        code_literal(w, piece);
        if (!hc_piece_is_run(piece)) script->literals += piece->length;
    } else if (!w->basis->source.size || !code_copy(w, piece, junction_after(&script->alignment, i))) {
        return false;
    }
    uint64_t size = piece->literal ? piece->length : piece->end - piece->start;
    unsigned context = piece->literal ? hc_piece_is_run(piece) : (unsigned)hc_clamp((int)hc_bit_width(size), 5, 14) - 3;
    piece->pooled = hc_code_flag(w->coder, &w->model->pooled[i > 0 && piece[-1].pooled][context], piece->pooled);
    w->before = piece->literal ? AFTER_LITERAL : piece->start < w->pool_start ? AFTER_REFERENCE : AFTER_POOL;
    return true;
}

hc_status hc_code_skeleton(hc_coder *coder, const hc_basis *basis, hc_script *script, hc_error *error) {
    hc_skeleton_model *model = &script->model.skeleton;
    hc_alignment *alignment = &script->alignment;
    walk w = {coder, model, basis, hc_min(basis->source.segments[0].end, basis->source.size), FIRST, .exit_count = 1};
    hc_mosaic_start(&w.mosaic, &script->model.junctions, basis->panel.lanes);
    script->literals = script->novelty = 0;
    for (size_t i = 0;
         i == 0 || w.known & 1 || hc_code_flag(coder, &model->more[w.before], i < alignment->pieces.count); i++) {
        if (coder->decoding) HC_PUSH(&alignment->pieces, (hc_piece){0});
        HC_TRY(hc_alignment_status(alignment, error));
        if (i == MOST_PIECES || !code_piece(&w, script, i) || script->literals > HC_MAX_SCRIPT_BASES)
            return hc_fail_damaged(error, "skeleton");
    }
    return HC_OK;
}
