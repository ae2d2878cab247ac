#include "diff/trace.h"

#define MANY_CHANGES 16384

void hc_trace_clear(hc_trace *trace) {
    trace->legs.count = trace->changes.count = 0;
    hc_bases_clear(&trace->literals);
}

hc_status hc_trace_status(const hc_trace *trace, hc_error *error) {
    return trace->legs.failed || trace->changes.failed || trace->literals.bytes.failed ? hc_fail_memory(error) : HC_OK;
}

void hc_trace_trim(hc_trace *trace) {
    size_t size = trace->changes.count * sizeof(hc_change);
    hc_change *exact = trace->changes.capacity >= MANY_CHANGES ? malloc(size + HC_SLACK) : NULL;
    if (!exact) return;
    memcpy(exact, trace->changes.at, size);
    free(trace->changes.at);
    trace->changes.at = exact;
    trace->changes.capacity = trace->changes.count;
}

void hc_trace_free(hc_trace *trace) {
    HC_ARRAY_FREE(&trace->legs);
    HC_ARRAY_FREE(&trace->changes);
    hc_buffer_free(&trace->literals.bytes);
    trace->literals.count = 0;
}

void hc_trace_reverse_changes(hc_trace *trace, size_t first) {
    for (size_t i = first, j = trace->changes.count; i + 1 < j; i++) {
        hc_change spare = trace->changes.at[i];
        trace->changes.at[i] = trace->changes.at[--j];
        trace->changes.at[j] = spare;
    }
}

uint64_t hc_literal_symbols(const hc_trace *trace, const hc_leg *leg, size_t first) {
    uint64_t count = leg->span;
    for (size_t i = first; i < first + leg->changes; i++) count -= hc_word_takes(trace->changes.at[i].word);
    return count;
}

void hc_put_stride(hc_cpu cpu, hc_strand source, uint64_t origin, const hc_stride *stretch, hc_bases *bases) {
    uint64_t first = bases->count;
    hc_bases_copy(cpu, bases, source, source.reversed ? origin + source.count - stretch->end : stretch->start - origin,
                  stretch->end - stretch->start);
    if (bases->bytes.failed) return;
    uint8_t *data = bases->bytes.data;
    uint64_t flip = source.reversed ? UINT64_MAX : 0,
             shift = source.reversed ? first + stretch->end : first - stretch->start;
    for (const hc_change *change = stretch->substitutions, *end = change + stretch->count; change < end; change++) {
        uint64_t at = shift + (change->at ^ flip);
        data[at / 4] = (uint8_t)((data[at / 4] & ~(3U << at % 4 * 2)) | ((change->word ^ flip) & 3) << at % 4 * 2);
    }
}

void hc_put_copy(hc_cpu cpu, hc_strand source, uint64_t origin, hc_walk walk, hc_sequence *sequence) {
    for (hc_stride stretch; hc_walk_next(&walk, &stretch);) {
        hc_put_stride(cpu, source, origin, &stretch, &sequence->symbols);
        if (!stretch.then) break;
        uint64_t word = stretch.then->word;
        if (hc_is_edit(word)) {
            hc_put_inserted(word, walk.reversed, &sequence->symbols);
        } else {
            hc_put_hole(sequence, hc_mask_length(word), hc_mask_letter(word));
        }
    }
}

uint64_t hc_trace_residues(const hc_trace *trace) {
    uint64_t count = 0;
    for (size_t i = 0; i < trace->legs.count; i++) count += trace->legs.at[i].span;
    for (size_t i = 0; i < trace->changes.count; i++) {
        uint64_t word = trace->changes.at[i].word;
        if (!hc_is_substitution(word)) count += hc_word_gives(word) - hc_word_takes(word);
    }
    return count;
}

/* A piece ends at a mask that covers, and where two indels touch. */
static void add_stretches(hc_walk walk, hc_alignment *alignment) {
    hc_piece piece = {.reversed = walk.reversed};
    for (hc_stride stretch; hc_walk_next(&walk, &stretch);) {
        if (!piece.length) {
            piece.start = stretch.start;
            piece.end = stretch.end;
            piece.first_edit = alignment->edits.count;
        }
        piece.start = hc_min(piece.start, stretch.start);
        piece.end = hc_max(piece.end, stretch.end);
        piece.length += stretch.end - stretch.start;
        for (size_t i = 0; i < stretch.count; i++) {
            const hc_change *change = &stretch.substitutions[walk.reversed ? stretch.count - 1 - i : i];
            HC_PUSH(&alignment->edits, (hc_edit){change->at, hc_word_bases(change->word), 1, 1});
        }
        uint64_t word = stretch.then ? stretch.then->word : 0;
        if (word && !hc_is_edit(word) && !hc_mask_covers(word)) continue;
        if (hc_is_edit(word) && stretch.end > stretch.start) {
            HC_PUSH(&alignment->edits, (hc_edit){stretch.then->at, hc_word_bases(word), (uint16_t)hc_word_deleted(word),
                                                 (uint16_t)hc_word_inserted(word)});
            piece.length += hc_word_inserted(word);
            continue;
        }
        piece.edit_count = alignment->edits.count - piece.first_edit;
        for (size_t i = 0; piece.length && walk.reversed && i < piece.edit_count / 2; i++) {
            hc_edit *edits = alignment->edits.at + piece.first_edit, spare = edits[i];
            edits[i] = edits[piece.edit_count - 1 - i];
            edits[piece.edit_count - 1 - i] = spare;
        }
        if (piece.length) HC_PUSH(&alignment->pieces, piece);
        piece.length = 0;
        if (hc_is_edit(word) && hc_word_inserted(word))
            HC_PUSH(&alignment->pieces, (hc_piece){.literal = true, .length = hc_word_inserted(word)});
    }
}

/* Turns the pieces from `first` on into literals. */
static void make_literal(hc_alignment *alignment, size_t first) {
    for (size_t i = first; i < alignment->pieces.count; i++)
        alignment->pieces.at[i] = (hc_piece){.literal = true, .length = alignment->pieces.at[i].length};
}

hc_status hc_trace_to_alignment(const hc_trace *trace, uint64_t own, hc_alignment *alignment, hc_error *error) {
    hc_alignment_clear(alignment);
    for (size_t i = 0, first = 0; i < trace->legs.count; first += trace->legs.at[i++].changes) {
        const hc_leg *leg = &trace->legs.at[i];
        size_t before = alignment->pieces.count;
        if (leg->kind == HC_LEG_RUN)
            HC_PUSH(&alignment->pieces, (hc_piece){.literal = true, .length = leg->span, .bases = leg->at});
        if (leg->kind != HC_LEG_COPY) continue;
        add_stretches(hc_walk_of(trace, leg, first), alignment);
        if (hc_owner_of(leg->at) == own) make_literal(alignment, before);
    }
    return hc_alignment_status(alignment, error);
}
