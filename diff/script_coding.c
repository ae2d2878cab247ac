#include "diff/script.h"

#include "base/sort.h"
#include "diff/edits.h"
#include "diff/guided.h"
#include "diff/sites.h"
#include "diff/skeleton.h"

#define PIECE_BITS 24

/* Sets `order` to the copied pieces by their start, each as that above its index. */
static bool sort_pieces(hc_script *script) {
    const hc_alignment *alignment = &script->alignment;
    hc_u64s *order = &script->order;
    order->count = 0;
    if (!HC_RESERVE(order, 2 * alignment->pieces.count)) return false;
    for (size_t i = 0; i < alignment->pieces.count; i++)
        if (!alignment->pieces.at[i].literal)
            order->at[order->count++] = alignment->pieces.at[i].start << PIECE_BITS | i;
    hc_sort(order->at, order->at + order->count, order->count, PIECE_BITS);
    return true;
}

/* Gives a decoded piece its edits, known and new in one order, and its length. False if they overlap. */
static bool gather_edits(hc_script *script, hc_piece *piece) {
    hc_edits *edits = &script->alignment.edits;
    const hc_edits *known = &script->known, *fresh = &script->fresh;
    piece->first_edit = edits->count;
    piece->edit_count = known->count + fresh->count;
    piece->length = piece->end - piece->start;
    if (!HC_RESERVE(edits, piece->edit_count)) return true;
    uint64_t floor = piece->start;
    for (size_t i = 0, j = 0; i + j < piece->edit_count;) {
        bool take_known = j == fresh->count || (i < known->count && known->at[i].at < fresh->at[j].at);
        hc_edit edit = take_known ? known->at[i++] : fresh->at[j++];
        if (edit.at < floor) return false;
        floor = hc_edit_end(&edit);
        piece->length += (uint64_t)edit.inserted - edit.deleted;
        edits->at[edits->count++] = edit;
    }
    return true;
}

/* What a guided script learns apart, since it is not like what later samples will code. */
typedef struct {
    hc_node dense[8][2];
    bool last_dense;
    hc_edits_model model;
    hc_editor editor;
} dense_model;

static void decode_dense_flag(hc_coder *coder, dense_model *model, hc_piece *piece) {
    hc_node *node = &model->dense[hc_min(hc_bit_width(piece->end - piece->start) / 2, 7)][model->last_dense];
    model->last_dense = piece->dense = hc_code_flag(coder, node, false);
}

hc_status hc_code_script(hc_coder *coder, const hc_basis *basis, hc_script *script, hc_error *error) {
    hc_alignment *alignment = &script->alignment;
    if (coder->decoding) hc_alignment_clear(alignment);
    HC_TRY(hc_code_skeleton(coder, basis, script, error));
    if (!sort_pieces(script)) return hc_fail_memory(error);

    hc_mosaic mosaic;
    hc_mosaic_start(&mosaic, &script->model.sites, basis->panel.lanes);
    hc_editor editor = hc_editor_of(&script->model.edits);
    dense_model dense;
    const bool guided = script->guided;
    if (guided) {
        dense = (dense_model){.editor = hc_editor_of(&dense.model)};
        hc_expect_indels(&dense.model);
    }
    for (size_t i = 0; i < alignment->pieces.count; i++) alignment->pieces.at[i].dense = false;
    script->guides.size = 0;
    uint64_t bases = script->literals; /* runs aside, which the limit on pieces bounds */
    for (size_t i = 0; i < script->order.count; i++) {
        hc_piece *piece = &alignment->pieces.at[script->order.at[i] & hc_low_bits(PIECE_BITS)];
        hc_sites sites;
        script->known.count = script->fresh.count = 0;
        if (!hc_part_check(&piece->part, piece->start, piece->end) ||
            !hc_panel_sites(&basis->panel, piece->start, piece->end, &sites) ||
            !hc_code_sites(coder, &mosaic, &basis->panel, &sites, piece, script))
            return hc_fail_damaged(error, "cache");
        if (guided) decode_dense_flag(coder, &dense, piece);
        hc_code_edits(coder, piece->dense ? &dense.editor : &editor, &sites, basis->panel.lanes, piece, script);
        if (script->known.failed || script->fresh.failed) return hc_fail_memory(error);
        script->novelty += script->fresh.count;
        if (coder->decoding && !gather_edits(script, piece)) return hc_fail_damaged(error, "edits");
        bases += piece->length;
        if (bases > HC_MAX_SCRIPT_BASES || alignment->edits.count > HC_MAX_SCRIPT_BASES)
            return hc_fail_damaged(error, "edits");
        if (piece->dense) hc_add_guides(piece, sites, basis->panel.lanes, script);
    }
    HC_TRY(hc_buffer_status(&script->guides, error));
    if (!script->guided && script->literals && script->literals <= HC_SCRIPT_LITERALS)
        hc_code_literals(coder, &script->model.edits, script->literals, &alignment->literals);
    return hc_alignment_status(alignment, error);
}

void hc_script_free(hc_script *script) {
    hc_alignment_free(&script->alignment);
    hc_buffer_free(&script->guides);
    HC_ARRAY_FREE(&script->order);
    HC_ARRAY_FREE(&script->known);
    HC_ARRAY_FREE(&script->fresh);
    HC_ARRAY_FREE(&script->toggles);
    HC_ARRAY_FREE(&script->projected);
    HC_ARRAY_FREE(&script->holes);
}
