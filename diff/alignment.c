#include "diff/alignment.h"

void hc_alignment_clear(hc_alignment *alignment) {
    alignment->pieces.count = alignment->edits.count = alignment->inserts.size = 0;
    hc_bases_clear(&alignment->literals);
}

hc_status hc_alignment_status(const hc_alignment *alignment, hc_error *error) {
    bool failed = alignment->pieces.failed || alignment->edits.failed || alignment->inserts.failed ||
                  alignment->literals.bytes.failed;
    return failed ? hc_fail_memory(error) : HC_OK;
}

void hc_alignment_free(hc_alignment *alignment) {
    HC_ARRAY_FREE(&alignment->pieces);
    HC_ARRAY_FREE(&alignment->edits);
    hc_buffer_free(&alignment->inserts);
    hc_buffer_free(&alignment->literals.bytes);
}

uint64_t hc_alignment_matched(const hc_alignment *alignment) {
    uint64_t matched = 0;
    for (size_t i = 0; i < alignment->pieces.count; i++)
        if (!alignment->pieces.at[i].literal) matched += alignment->pieces.at[i].length;
    return matched;
}

static void put_inserted(hc_cpu cpu, const hc_alignment *alignment, const hc_edit *edit, bool reversed,
                         hc_bases *bases) {
    if (edit->inserted > HC_INLINE_BASES) {
        hc_strand inserted = {alignment->inserts.data + edit->bases, edit->inserted, reversed};
        hc_bases_copy(cpu, bases, inserted, 0, edit->inserted);
    } else if (edit->inserted) {
        uint64_t word = reversed ? hc_word_reverse_complement(edit->bases) >> (64 - 2 * edit->inserted) : edit->bases;
        hc_bases_put(bases, word, edit->inserted);
    }
}

static void patch_piece(hc_cpu cpu, const hc_alignment *alignment, const hc_piece *piece, hc_bases *bases) {
    hc_strand source = piece->part.bases;
    uint64_t part_start = piece->part.start, part_end = part_start + source.count;
    source.reversed = piece->reversed;
    uint64_t at = piece->reversed ? part_end - piece->end : piece->start - part_start;
    uint64_t end = at + piece->end - piece->start;
    for (size_t i = 0; i < piece->edit_count; i++) {
        const hc_edit *edit =
            &alignment->edits.at[piece->first_edit + (piece->reversed ? piece->edit_count - 1 - i : i)];
        uint64_t edit_at = piece->reversed ? part_end - edit->at - edit->deleted : edit->at - part_start;
        hc_bases_copy(cpu, bases, source, at, edit_at - at);
        put_inserted(cpu, alignment, edit, piece->reversed, bases);
        at = edit_at + edit->deleted;
    }
    hc_bases_copy(cpu, bases, source, at, end - at);
}

void hc_patch(hc_cpu cpu, const hc_alignment *alignment, hc_bases *bases) {
    uint64_t literals_used = 0, total = 0;
    for (size_t i = 0; i < alignment->pieces.count; i++) total += alignment->pieces.at[i].length;
    hc_bases_clear(bases);
    if (!hc_buffer_reserve(&bases->bytes, hc_packed_size(total) + HC_SLACK)) return;
    for (size_t i = 0; i < alignment->pieces.count; i++) {
        const hc_piece *piece = &alignment->pieces.at[i];
        if (hc_piece_is_run(piece)) {
            hc_bases_put(bases, piece->bases, (unsigned)piece->length);
        } else if (piece->literal) {
            hc_bases_copy(cpu, bases, hc_bases_strand(&alignment->literals), literals_used, piece->length);
            literals_used += piece->length;
        } else {
            patch_piece(cpu, alignment, piece, bases);
        }
    }
}
