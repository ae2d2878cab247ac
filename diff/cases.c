/* The CASE stream. The source's toggles are carried through the alignment, and each toggle of the sample is the next
 * of those that goes its way, or lies near a later one, or stands by itself. */
#include "base/sort.h"
#include "diff/script.h"

static bool foresee_piece(hc_script *script, const hc_piece *piece, uint64_t at) {
    hc_toggle_view view;
    hc_u64s *projected = &script->projected;
    if (!hc_part_toggles(&piece->part, piece->start, piece->end, &view)) return false;
    if (!HC_RESERVE(projected, view.count)) return true;
    hc_projector projector = hc_projector_of(&script->alignment, piece, at);
    for (size_t i = 0; i < view.count; i++)
        projected->at[piece->reversed ? view.count - 1 - i : i] = hc_project(&projector, view.at[i]);

    bool lower = view.lower ^ (piece->reversed && view.count % 2);
    hc_set_case(&script->toggles, at, lower);
    for (size_t i = 0; i < view.count; i++) hc_set_case(&script->toggles, projected->at[i], lower ^= true);
    return true;
}

hc_status hc_foresee_case(hc_script *script, hc_error *error) {
    uint64_t at = 0;
    for (size_t i = 0; i < script->alignment.pieces.count; i++) {
        const hc_piece *piece = &script->alignment.pieces.at[i];
        if (!piece->literal && !foresee_piece(script, piece, at)) return hc_fail_damaged(error, "cache");
        at += piece->length;
    }
    return script->toggles.failed || script->projected.failed ? hc_fail_memory(error) : HC_OK;
}

/* Of every other toggle in `foreseen`, how many to pass over to come closest to `at`. */
static size_t nearest(const uint64_t *foreseen, size_t count, uint64_t at) {
    size_t skipped = 0;
    while (2 * skipped + 2 < count &&
           hc_distance(foreseen[2 * skipped + 2], at) < hc_distance(foreseen[2 * skipped], at))
        skipped++;
    return skipped;
}

static uint64_t code_miss(hc_coder *coder, hc_case_model *model, const uint64_t *foreseen, size_t count, unsigned way,
                          unsigned *history, uint64_t floor, uint64_t last, uint64_t at) {
    size_t skipped = coder->decoding || !count ? 0 : nearest(foreseen, hc_min(count, 256), at);
    bool near = count && 2 * hc_bit_width(skipped) + hc_bit_width(hc_distance(foreseen[2 * skipped], at)) + 2 <
                             hc_bit_width(at - floor);
    if (count && hc_code_flag(coder, &model->near[way][*history >> 2 & 3], near)) {
        *history |= 1;
        skipped = hc_code_number(coder, &model->skipped, (count - 1) / 2, skipped);
        return hc_code_offset(coder, &model->shift, foreseen[2 * skipped], floor, last, at);
    }
    *history |= 2;
    return floor + hc_code_number(coder, &model->run[way], last - floor, at - floor);
}

hc_status hc_code_case(hc_coder *coder, hc_script *script, hc_sequence *sequence, hc_error *error) {
    hc_case_model *model = &script->model.cases;
    hc_u64s *toggles = &sequence->toggles;
    const hc_u64s *foreseen = &script->toggles;

    uint64_t floor = 0, size = sequence->symbols.count;
    unsigned history = 0; /* two bits a toggle: foreseen, near one that was, or neither */
    for (size_t i = 0, passed = 0; floor < size && !toggles->failed; i++) {
        unsigned way = i % 2;
        while (passed < foreseen->count && foreseen->at[passed] < floor) passed++;
        size_t next = passed + (passed % 2 != way), left = foreseen->count - hc_min(next, foreseen->count);
        const uint64_t *candidates = left ? foreseen->at + next : NULL;
        uint64_t at = i < toggles->count ? toggles->at[i] : size;

        history <<= 2;
        if (left && *candidates < size && hc_code_flag(coder, &model->hit[way][history >> 2 & 15], at == *candidates)) {
            at = *candidates;
        } else if (hc_code_flag(coder, &model->last[(left > 2) * 2 + (size - floor > 4096)], at == size)) {
            break;
        } else {
            at = code_miss(coder, model, candidates, left, way, &history, floor, size - 1, at);
        }
        if (coder->decoding) HC_PUSH(toggles, at);
        floor = at + 1;
    }
    return hc_sequence_status(sequence, error);
}
