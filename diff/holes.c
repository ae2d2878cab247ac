/* The EXTRA stream. A hole is likely where the source has one, and where the sample skips bases of the source: a run
 * of N usually stands for just the bases that are missing. */
#include "base/sort.h"
#include "diff/script.h"

/* The candidates on either side of a hole that the encoder weighs. */
#define NEIGHBOURS 3

static int compare_holes(const void *left, const void *right) {
    const hc_hole *a = left, *b = right;
    if (a->at != b->at) return a->at < b->at ? -1 : 1;
    if (a->length != b->length) return a->length < b->length ? -1 : 1;
    return (a->letter > b->letter) - (a->letter < b->letter);
}

/* A candidate's letter is 0 where the source does not say. */
static bool foresee_piece(hc_script *script, const hc_piece *piece, uint64_t at) {
    hc_hole_view view;
    if (!hc_part_holes(&piece->part, piece->start, piece->end, &view)) return false;
    hc_projector projector = hc_projector_of(&script->alignment, piece, at);
    for (size_t i = 0; i < view.count; i++)
        HC_PUSH(&script->holes, (hc_hole){hc_project(&projector, view.at[i].at), view.at[i].length, view.at[i].letter});

    projector = hc_projector_of(&script->alignment, piece, at);
    for (size_t i = 0; i < piece->edit_count; i++) {
        const hc_edit *edit = &script->alignment.edits.at[piece->first_edit + i];
        if (edit->deleted > edit->inserted)
            HC_PUSH(&script->holes, (hc_hole){hc_project(&projector, edit->at), edit->deleted - edit->inserted, 0});
    }
    return true;
}

static hc_status foresee(hc_script *script, hc_error *error) {
    uint64_t at = 0;
    for (size_t i = 0; i < script->alignment.pieces.count; i++) {
        const hc_piece *piece = &script->alignment.pieces.at[i];
        if (!piece->literal && !foresee_piece(script, piece, at)) return hc_fail_damaged(error, "cache");
        at += piece->length;
    }
    if (script->holes.failed) return hc_fail_memory(error);
    if (script->holes.count) qsort(script->holes.at, script->holes.count, sizeof(hc_hole), compare_holes);
    return HC_OK;
}

/* The candidate that makes the hole cheapest, or `count` if none helps. */
static size_t best_candidate(const hc_hole *candidates, size_t count, uint64_t floor, const hc_hole *hole) {
    size_t middle = hc_lower_bound(candidates, count, sizeof *candidates, hole->at), best = count;
    unsigned length_bits = 2 + hc_bit_width(hole->length - 1);
    unsigned best_bits = 3 + hc_bit_width(hole->at - floor) + length_bits;
    for (size_t i = middle - hc_min(middle, NEIGHBOURS); i < hc_min(middle + NEIGHBOURS, count); i++) {
        unsigned bits = hc_bit_width(i) + 2 * hc_bit_width(hc_distance(candidates[i].at, hole->at)) +
                        (candidates[i].length == hole->length ? 0 : length_bits);
        if (bits >= best_bits) continue;
        best = i;
        best_bits = bits;
    }
    return best;
}

static uint32_t code_letter(hc_coder *coder, hc_holes_model *model, const hc_hole *hole, uint32_t foreseen,
                            uint32_t letter) {
    uint32_t guess = foreseen ? foreseen : 'N';
    if (hc_code_flag(coder, &model->same_letter[foreseen ? 2 : hole->length > 1], letter == guess)) return guess;
    return hc_code_tree(coder, model->letter, NULL, 7, 127, letter);
}

hc_status hc_code_holes(hc_coder *coder, hc_script *script, bool aligned, hc_sequence *sequence, hc_error *error) {
    hc_holes_model *model = &script->model.holes;
    hc_holes *holes = &sequence->holes;
    script->holes.count = 0;
    if (aligned) HC_TRY(foresee(script, error));

    const hc_hole *candidates = script->holes.at;
    size_t left = script->holes.count;
    uint64_t floor = 0, size = sequence->symbols.count, total = 0;
    bool was_foreseen = false;
    for (size_t i = 0; i == 0 || hc_code_flag(coder, &model->more[hc_min(left, 2)], i < holes->count); i++) {
        hc_hole hole = coder->decoding ? (hc_hole){floor, 1, 0} : holes->at[i], like = {0};
        size_t best = coder->decoding ? 0 : best_candidate(candidates, left, floor, &hole);
        was_foreseen = left && hc_code_flag(coder, &model->foreseen[was_foreseen], best < left);
        if (was_foreseen) {
            best = hc_code_number(coder, &model->skipped, left - 1, best);
            like = candidates[best];
            candidates += best + 1;
            left -= best + 1;
            hole.at = hc_code_offset(coder, &model->shift, like.at, floor, size, hole.at);
        } else {
            hole.at = floor + hc_code_number(coder, &model->distance, size - floor, hole.at - floor);
        }
        if (was_foreseen && hc_code_flag(coder, &model->same_length, hole.length == like.length)) {
            hole.length = like.length;
        } else {
            hole.length = (uint32_t)hc_code_number(coder, &model->length, HC_MAX_SCRIPT_BASES, hole.length - 1) + 1;
        }
        hole.letter = code_letter(coder, model, &hole, like.letter, hole.letter);
        if ((total += hole.length) > HC_MAX_SCRIPT_BASES) return hc_fail_damaged(error, "EXTRA stream");
        if (coder->decoding) HC_PUSH(holes, hole);
        floor = hole.at;
    }
    return hc_sequence_status(sequence, error);
}
