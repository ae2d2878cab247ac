/* A piece is entered at one base, runs along its strand and is left before another. Most are entered close to where
 * a recent one was left: after an insertion, an inversion, or a stretch from the pool. */
#include "diff/skeleton.h"

#define MOST_PIECES ((size_t)1 << 22)
/* What it takes to name an exit and state a distance, over the bits of the distance itself. */
#define NEAR_BITS 4

enum { FIRST, AFTER_LITERAL, AFTER_REFERENCE, AFTER_POOL };

typedef struct {
    uint64_t at;
    bool reversed;
} crossing;

typedef struct {
    hc_coder *coder;
    hc_skeleton_model *model;
    const hc_source *source;
    uint64_t pool_start;
    unsigned before;
    crossing exits[HC_RECENT_EXITS]; /* the latest first */
    unsigned exit_count;
} walk;

/* The recent exit from which `entry` is cheapest to reach, or their count if it is cheaper to name outright. */
static unsigned nearest_exit(const walk *w, crossing entry) {
    unsigned best = w->exit_count;
    unsigned best_bits = hc_bit_width(entry.at < w->pool_start ? w->pool_start : w->source->size - w->pool_start);
    for (unsigned i = 0; i < w->exit_count; i++) {
        unsigned bits = NEAR_BITS + hc_bit_width(i) + hc_bit_width(hc_distance(entry.at, w->exits[i].at));
        if (bits >= best_bits) continue;
        best = i;
        best_bits = bits;
    }
    return best;
}

static crossing code_entry(walk *w, crossing entry) {
    hc_skeleton_model *model = w->model;
    unsigned exit = w->coder->decoding ? 0 : nearest_exit(w, entry);
    if (!hc_code_flag(w->coder, &model->near[w->before], exit < w->exit_count)) {
        bool pooled = !w->pool_start || (w->source->size > w->pool_start &&
                                         hc_code_flag(w->coder, &model->in_pool, entry.at >= w->pool_start));
        uint64_t low = pooled ? w->pool_start : 0, high = pooled ? w->source->size : w->pool_start;
        entry.at = low + hc_code_any(w->coder, high - low, entry.at - low);
        entry.reversed = hc_code_flag(w->coder, &model->reversed[0], entry.reversed);
        return entry;
    }
    exit = hc_code_tree(w->coder, model->exit[w->before ? w->before - 1 : 0], NULL, 4, w->exit_count - 1, exit);
    crossing from = w->exits[exit];
    /* Distances run along the exit's strand. */
    uint64_t last = w->source->size - 1, near = hc_min(from.at, last);
    uint64_t at = hc_code_offset(w->coder, &model->jump[exit > 0], from.reversed ? last - near : near, 0, last,
                                 from.reversed ? last - entry.at : entry.at);
    entry.at = from.reversed ? last - at : at;
    bool close = hc_distance(entry.at, near) < 256;
    entry.reversed =
        from.reversed ^ hc_code_flag(w->coder, &model->reversed[1 + close], entry.reversed ^ from.reversed);
    if (close && entry.reversed == from.reversed) {
        memmove(w->exits + exit, w->exits + exit + 1, (w->exit_count - exit - 1) * sizeof *w->exits);
        w->exit_count--;
    }
    return entry;
}

static void note_exit(walk *w, crossing exit) {
    w->exit_count += w->exit_count < HC_RECENT_EXITS;
    memmove(w->exits + 1, w->exits, (w->exit_count - 1) * sizeof *w->exits);
    w->exits[0] = exit;
}

/* How much of the source a piece covers, of the `room` that its part has left. */
static uint64_t code_span(walk *w, bool in_pool, uint64_t room, uint64_t span) {
    hc_skeleton_model *model = w->model;
    uint64_t limit = hc_min(room, HC_MAX_SPAN) - 1;
    if (room <= HC_MAX_SPAN && hc_code_flag(w->coder, &model->to_the_end[in_pool], room - span < span / 16))
        return room - hc_code_number(w->coder, &model->short_of_end, limit, room - span);
    return 1 + hc_code_number(w->coder, &model->span[in_pool], limit, span - 1);
}

static bool code_copy(walk *w, hc_piece *piece) {
    crossing entry = code_entry(w, (crossing){piece->reversed ? piece->end - 1 : piece->start, piece->reversed});
    if (!hc_source_part(w->source, entry.at, &piece->part)) return false;
    uint64_t offset = entry.at - piece->part.start;
    uint64_t room = entry.reversed ? offset + 1 : piece->part.bases.count - offset;
    uint64_t span = code_span(w, entry.at >= w->pool_start, room, piece->end - piece->start);
    piece->reversed = entry.reversed;
    piece->start = entry.reversed ? entry.at + 1 - span : entry.at;
    piece->end = piece->start + span;
    note_exit(w, (crossing){entry.reversed ? piece->start - (piece->start > 0) : piece->end, entry.reversed});
    return true;
}

hc_status hc_code_skeleton(hc_coder *coder, const hc_basis *basis, hc_script *script, hc_error *error) {
    hc_skeleton_model *model = &script->model.skeleton;
    hc_alignment *alignment = &script->alignment;
    walk w = {coder, model, &basis->source, basis->source.segments[0].end, FIRST, .exit_count = 1};
    bool pooled = false;
    script->literals = 0;
    for (size_t i = 0; i == 0 || hc_code_flag(coder, &model->more[w.before], i < alignment->pieces.count); i++) {
        if (coder->decoding) HC_PUSH(&alignment->pieces, (hc_piece){0});
        HC_TRY(hc_alignment_status(alignment, error));
        hc_piece *piece = &alignment->pieces.at[i];
        piece->literal = w.before != AFTER_LITERAL && hc_code_flag(coder, &model->literal[w.before], piece->literal);
        if (piece->literal) {
            piece->length = 1 + hc_code_number(coder, &model->literal_length, HC_MAX_SCRIPT_BASES, piece->length - 1);
            script->literals += piece->length;
        } else if (!basis->source.size || !code_copy(&w, piece)) {
            return hc_fail_damaged(error, "skeleton");
        }
        if (i == MOST_PIECES || script->literals > HC_MAX_SCRIPT_BASES) return hc_fail_damaged(error, "skeleton");

        uint64_t size = piece->literal ? piece->length : piece->end - piece->start;
        unsigned context = piece->literal ? 4U + (size >= 32) + (size >= 256) : (unsigned)hc_min(hc_order(size) / 4, 3);
        piece->pooled = pooled = hc_code_flag(coder, &model->pooled[pooled][context], piece->pooled);
        w.before = piece->literal ? AFTER_LITERAL : piece->start < w.pool_start ? AFTER_REFERENCE : AFTER_POOL;
    }
    return HC_OK;
}
