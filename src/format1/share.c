#include "format1/share.h"

#define NO_STEP UINT64_MAX
#define MOST_JUNCTIONS ((size_t)1 << 20)

static void add_to_pool(hc_share *share, hc_cpu cpu, const hc_sequence *sequence, uint64_t start, uint64_t count) {
    hc_bases *bases = &share->pooled.symbols;
    count = hc_min(count, HC_MAX_POOLED - bases->count);
    hc_sequence_copy_marks(&share->pooled, bases->count, sequence, start, start + count);
    hc_bases_copy(cpu, bases, hc_bases_strand(&sequence->symbols), start, count);
}

/* `open` is the junction that the trail is in the middle of. */
static void pass_through(hc_panel_lane *lane, hc_junction *open, hc_step entry, uint64_t span) {
    bool straight = open->from + 1 == entry && open->between == HC_EMPTY_RUN;
    if (open->from != NO_STEP && !straight && lane->junctions.count < MOST_JUNCTIONS) {
        HC_PUSH(&lane->junctions, (hc_junction){open->from, entry, open->between, 0});
        HC_PUSH(&lane->junctions,
                (hc_junction){hc_step_flipped(entry), hc_step_flipped(open->from), hc_run_flipped(open->between), 0});
    }
    *open = (hc_junction){entry + span - 1, 0, HC_EMPTY_RUN, 0};
}

/* A relative may follow this sample along either of two trails: through all that it adds to the pool, or through the
 * pool for its literals alone. The lane gets the junctions of both. */
static void add_pieces(hc_share *share, hc_cpu cpu, const hc_alignment *alignment, const hc_sequence *sequence) {
    hc_junction trails[2] = {{.from = NO_STEP}, {.from = NO_STEP}};
    uint64_t at = 0;
    for (size_t i = 0; i < alignment->pieces.count; at += alignment->pieces.at[i++].length) {
        const hc_piece *piece = &alignment->pieces.at[i];
        hc_step in_pool = share->pool_start + share->pooled.symbols.count;
        if (piece->pooled) add_to_pool(share, cpu, sequence, at, piece->length);
        for (size_t trail = 0; trail < 2; trail++) {
            if (piece->pooled && (trail == 0 || (piece->literal && !hc_piece_is_run(piece)))) {
                pass_through(&share->lane, &trails[trail], in_pool, piece->length);
            } else if (!piece->literal) {
                pass_through(&share->lane, &trails[trail], hc_piece_entry(piece), piece->end - piece->start);
            } else if (hc_piece_is_run(piece)) {
                trails[trail].between = piece->bases;
            } else {
                trails[trail].from = NO_STEP;
            }
        }
    }
}

static void add_to_lane(hc_panel_lane *lane, const hc_script *script) {
    const hc_alignment *alignment = &script->alignment;
    size_t count = alignment->edits.count;
    lane->novelty += script->novelty;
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
    add_pieces(share, cpu, &script->alignment, sequence);
    add_to_lane(&share->lane, script);
    if (!share->has_model) share->lane.model = script->model;
    share->has_model = true;
    if (share->lane.edits.failed || share->lane.inserts.failed || share->lane.junctions.failed)
        return hc_fail_memory(error);
    return hc_sequence_status(&share->pooled, error);
}

void hc_share_free(hc_share *share) {
    hc_sequence_free(&share->pooled);
    HC_ARRAY_FREE(&share->lane.edits);
    hc_buffer_free(&share->lane.inserts);
    HC_ARRAY_FREE(&share->lane.junctions);
}
