/* A block's bases in terms of the source: a skeleton of pieces, edits along them, and literals. */
#ifndef DIFF_ALIGNMENT_H
#define DIFF_ALIGNMENT_H

#include "diff/source.h"

#define HC_MAX_INSERTED 255
#define HC_MAX_DELETED 65535
#define HC_INLINE_BASES 16

/* Replaces `deleted` bases at a source position with `inserted` others. It is stated on the source's forward strand
 * and as far left as it goes, so that one variant looks the same in every sample. */
typedef struct {
    uint64_t at;
    uint32_t bases; /* packed; or, if there are more than HC_INLINE_BASES, their offset among the inserts */
    uint16_t deleted;
    uint16_t inserted;
} hc_edit;

typedef HC_ARRAY(hc_edit) hc_edits;

/* Where the next edit may be, at the earliest. */
HC_INLINE uint64_t hc_edit_end(const hc_edit *edit) { return edit->at + (edit->deleted ? edit->deleted : 1); }

HC_INLINE bool hc_edit_is_substitution(const hc_edit *edit) { return edit->deleted == 1 && edit->inserted == 1; }

/* Its new bases, packed. They can be read by the word only if they are not inline. */
HC_INLINE const uint8_t *hc_edit_bases(const hc_edit *edit, const uint8_t *inserts) {
    return edit->inserted > HC_INLINE_BASES ? inserts + edit->bases : (const uint8_t *)&edit->bases;
}

/* The order of the panel: by position, then size, then bases. */
HC_INLINE int hc_edit_compare(const hc_edit *a, const uint8_t *a_inserts, const hc_edit *b, const uint8_t *b_inserts) {
    if (a->at != b->at) return a->at < b->at ? -1 : 1;
    if (a->deleted != b->deleted) return a->deleted - b->deleted;
    if (a->inserted != b->inserted) return a->inserted - b->inserted;
    if (a->inserted <= HC_INLINE_BASES) return (a->bases > b->bases) - (a->bases < b->bases);
    return memcmp(a_inserts + a->bases, b_inserts + b->bases, hc_packed_size(a->inserted));
}

/* Gives the edit its `inserted` bases, which are packed with the unused bits zero. */
HC_INLINE void hc_edit_set_bases(hc_edit *edit, const uint8_t *bases, hc_buffer *inserts) {
    if (edit->inserted > HC_INLINE_BASES) {
        edit->bases = (uint32_t)inserts->size;
        hc_buffer_append(inserts, bases, hc_packed_size(edit->inserted));
    } else {
        edit->bases = hc_load32(bases) & (uint32_t)hc_low_bits(2 * (uint64_t)edit->inserted);
    }
}

/* A run is fewer than HC_WORD_BASES bases in a word, with a 1 above the last. */
#define HC_EMPTY_RUN UINT64_C(1)

HC_INLINE uint64_t hc_run_of(uint64_t word, uint64_t count) {
    return (word & hc_low_bits(2 * count)) | HC_EMPTY_RUN << 2 * count;
}
HC_INLINE unsigned hc_run_length(uint64_t run) { return hc_bit_width(run) / 2; }

HC_INLINE uint64_t hc_run_flipped(uint64_t run) {
    unsigned count = hc_run_length(run);
    return count ? hc_run_of(hc_word_reverse_complement(run) >> (64 - 2 * count), count) : run;
}

typedef struct {
    bool literal;
    bool reversed;
    bool pooled;     /* its bases join the pool */
    uint64_t length; /* in the block */

    uint64_t bases; /* of a short literal, as a run; longer ones are among the alignment's literals */

    /* Unless it is literal: */
    hc_part part;
    uint64_t start;
    uint64_t end;
    size_t first_edit;
    size_t edit_count; /* in source order, whatever the strand */
    bool dense;        /* see diff/guided.h */
    size_t first_guide;
} hc_piece;

HC_INLINE bool hc_piece_is_run(const hc_piece *piece) { return piece->literal && piece->length < HC_WORD_BASES; }

/* A base of the source and a strand, as one number that rises along that strand. */
typedef uint64_t hc_step;

#define HC_LAST_STEP (2 * HC_MAX_SOURCE_SIZE - 1)

HC_INLINE hc_step hc_step_flipped(hc_step step) { return HC_LAST_STEP - step; }
HC_INLINE hc_step hc_step_of(uint64_t position, bool reversed) {
    return reversed ? hc_step_flipped(position) : position;
}
HC_INLINE bool hc_step_reversed(hc_step step) { return step >= HC_MAX_SOURCE_SIZE; }
HC_INLINE uint64_t hc_step_position(hc_step step) { return hc_step_of(step, hc_step_reversed(step)); }

HC_INLINE hc_step hc_piece_entry(const hc_piece *piece) {
    return hc_step_of(piece->reversed ? piece->end - 1 : piece->start, piece->reversed);
}

typedef struct {
    HC_ARRAY(hc_piece) pieces;
    hc_edits edits;
    hc_buffer inserts;
    hc_bases literals;
} hc_alignment;

void hc_alignment_clear(hc_alignment *alignment);
HC_MUST_CHECK hc_status hc_alignment_status(const hc_alignment *alignment, hc_error *error);
void hc_alignment_free(hc_alignment *alignment);

/* The bases in pieces that are not literal. */
uint64_t hc_alignment_matched(const hc_alignment *alignment);

/* Replaces `bases` with what the alignment stands for. */
void hc_patch(hc_cpu cpu, const hc_alignment *alignment, hc_bases *bases);

/* Takes rising source positions within a piece to positions in the block. */
typedef struct {
    const hc_piece *piece;
    const hc_edit *next;
    size_t left;
    uint64_t block_start;
    uint64_t source_at;
    uint64_t offset; /* of source_at along the piece, on the forward strand */
} hc_projector;

HC_INLINE hc_projector hc_projector_of(const hc_alignment *alignment, const hc_piece *piece, uint64_t block_start) {
    const hc_edit *edits = piece->edit_count ? alignment->edits.at + piece->first_edit : NULL;
    return (hc_projector){piece, edits, piece->edit_count, block_start, piece->start, 0};
}

/* A position is the boundary before a base. Those inside a deletion all go to where it was. */
HC_INLINE uint64_t hc_project(hc_projector *projector, uint64_t at) {
    for (; projector->left && projector->next->at < at; projector->next++, projector->left--) {
        projector->offset += projector->next->at - projector->source_at + projector->next->inserted;
        projector->source_at = projector->next->at + projector->next->deleted;
    }
    uint64_t offset = projector->offset + (at > projector->source_at ? at - projector->source_at : 0);
    return projector->block_start + (projector->piece->reversed ? projector->piece->length - offset : offset);
}

#endif
