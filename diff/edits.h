/* Coding the edits that the panel does not know, with the source around them as context. */
#ifndef DIFF_EDITS_H
#define DIFF_EDITS_H

#include "diff/script.h"

/* What carries over from one piece to the next. */
typedef struct {
    hc_edits_model *model;
    unsigned density;   /* the recent mean of log2(gap), in 256ths */
    unsigned last_gap;  /* a class of the last gap */
    unsigned last_kind; /* whether the last edit was an indel */
    unsigned heat[3];   /* recent substitutions by position modulo 3 */
} hc_editor;

HC_INLINE hc_editor hc_editor_of(hc_edits_model *model) { return (hc_editor){.model = model, .density = 6 * 256}; }

#define HC_FULL_HEAT 256

/* Notes a substitution at a position with this remainder. */
HC_INLINE void hc_editor_warm(hc_editor *editor, unsigned frame) {
    for (unsigned i = 0; i < 3; i++) editor->heat[i] -= editor->heat[i] / 6;
    editor->heat[frame] += HC_FULL_HEAT / 6;
}

/* The substitutions that the panel has at `at`, which a new one cannot be: a bit for each, as an exclusive or with the
 * `old` base. Moves `sites` up to there. */
HC_INLINE unsigned hc_known_changes(hc_sites *sites, uint64_t lanes, uint64_t at, unsigned old) {
    unsigned changes = 0;
    for (; sites->count && sites->at->edit.at <= at; sites->at++, sites->count--) {
        const hc_edit *edit = &sites->at->edit;
        if (edit->at == at && hc_edit_is_substitution(edit) && sites->at->carriers & lanes)
            changes |= 1U << (edit->bases ^ old);
    }
    return changes;
}

/* Encodes the script's `fresh` edits, which lie in the piece, or decodes and appends them. `sites` are the panel's in
 * the piece, with `lanes` in view. */
void hc_code_edits(hc_coder *coder, hc_editor *editor, const hc_sites *sites, unsigned lanes, const hc_piece *piece,
                   hc_script *script);

/* The two steps of that for one edit: how far past `floor` it lies, which is at most `limit`, and then what it is. The
 * piece gives the bases around it. `ruled_out` is as from hc_known_changes(). */
uint64_t hc_code_gap(hc_coder *coder, hc_editor *editor, uint64_t floor, uint64_t limit, uint64_t gap);
void hc_code_edit(hc_coder *coder, hc_editor *editor, const hc_piece *piece, uint64_t gap, unsigned ruled_out,
                  hc_buffer *inserts, hc_edit *edit);

/* Encodes the literals, or decodes `count` of them. */
void hc_code_literals(hc_coder *coder, hc_edits_model *model, uint64_t count, hc_bases *literals);

#endif
