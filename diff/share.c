#include "diff/share.h"

#define SHORTEST_POOLED_LITERAL 32
/* A copied piece is pooled if it is shorter than this, so that its junctions are paid for once; each edit adds to the
 * length, since a divergent stretch is better matched in a close relative. */
#define SHORT_PIECE 4000
#define BASES_PER_EDIT 16

void hc_choose_pooled(hc_alignment *alignment) {
    uint64_t short_piece = alignment->pieces.count > 2 ? SHORT_PIECE : 0;
    for (size_t i = 0; i < alignment->pieces.count; i++) {
        hc_piece *piece = &alignment->pieces.at[i];
        piece->pooled = piece->literal ? piece->length >= SHORTEST_POOLED_LITERAL
                                       : piece->length < short_piece + BASES_PER_EDIT * piece->edit_count;
    }
}

static void add_to_pool(hc_share *share, hc_cpu cpu, const hc_sequence *sequence, uint64_t start, uint64_t count) {
    hc_bases *bases = &share->pooled.symbols;
    count = hc_min(count, HC_MAX_POOLED - bases->count);
    hc_sequence_copy_marks(&share->pooled, bases->count, sequence, start, start + count);
    hc_bases_copy(cpu, bases, hc_bases_strand(&sequence->symbols), start, count);
}

static void add_to_lane(hc_lane *lane, const hc_script *script) {
    const hc_alignment *alignment = &script->alignment;
    size_t count = alignment->edits.count;
    lane->new_edits += script->new_edits;
    /* Whole blocks or none, as the order of a block's edits differs between encoding and decoding. */
    if ((lane->edits.count + count) >> HC_LANE_EDIT_BITS || !HC_RESERVE(&lane->edits, count)) return;
    for (size_t i = 0; i < count; i++) {
        hc_edit *edit = &lane->edits.at[lane->edits.count++];
        *edit = alignment->edits.at[i];
        if (edit->inserted > HC_INLINE_BASES)
            hc_edit_set_bases(edit, alignment->inserts.data + edit->bases, &lane->inserts);
    }
}

hc_status hc_share_add(hc_share *share, hc_cpu cpu, const hc_script *script, const hc_sequence *sequence,
                       hc_error *error) {
    if (!script) {
        add_to_pool(share, cpu, sequence, 0, sequence->symbols.count);
        return hc_sequence_status(&share->pooled, error);
    }
    uint64_t at = 0;
    for (size_t i = 0; i < script->alignment.pieces.count; i++) {
        const hc_piece *piece = &script->alignment.pieces.at[i];
        if (piece->pooled) add_to_pool(share, cpu, sequence, at, piece->length);
        at += piece->length;
    }
    add_to_lane(&share->lane, script);
    if (!share->has_model) share->lane.model = script->model;
    share->has_model = true;
    if (share->lane.edits.failed || share->lane.inserts.failed) return hc_fail_memory(error);
    return hc_sequence_status(&share->pooled, error);
}

void hc_share_free(hc_share *share) {
    hc_sequence_free(&share->pooled);
    HC_ARRAY_FREE(&share->lane.edits);
    hc_buffer_free(&share->lane.inserts);
}
