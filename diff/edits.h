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

/* Encodes the literals, or decodes `count` of them. */
void hc_code_literals(hc_coder *coder, hc_edits_model *model, uint64_t count, hc_bases *literals);

#endif
