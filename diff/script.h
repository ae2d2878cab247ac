/* An alignment as one range-coded number: the skeleton first, so that it can be read alone; then, piece by piece in
 * source order, a bit for each known site and the edits that are new; then the literals, if they are few. */
#ifndef DIFF_SCRIPT_H
#define DIFF_SCRIPT_H

#include "diff/panel.h"

/* Up to this many literals of a block are part of its script. More are a stream of their own. */
#define HC_SCRIPT_LITERALS 400
/* No block has more bases, and no piece spans more of the source. */
#define HC_MAX_SCRIPT_BASES (UINT64_C(1) << 26)
#define HC_MAX_SPAN (UINT64_C(1) << 31)

/* What a sample is coded against. Blocks only read it, side by side. */
typedef struct {
    hc_source source;
    hc_panel_view panel;
    hc_model model;
} hc_basis;

/* One block's coding. Zeroed, it is ready for use, and it keeps its buffers from one block to the next. */
typedef struct {
    hc_alignment alignment;
    hc_model model;    /* the caller sets it; coding trains it */
    bool guided;       /* the caller sets it: the literals and the dense pieces are left to diff/guided.h */
    hc_buffer guides;  /* of those pieces */
    uint64_t literals; /* bases in literal pieces that are not runs */
    uint64_t novelty;  /* edits and junctions that the panel lacks */

    /* Scratch. */
    hc_u64s order;
    hc_edits known;
    hc_edits fresh;
    hc_u64s toggles;
    hc_u64s projected;
    hc_holes holes;
} hc_script;

/* Encodes the alignment, or decodes one in its place. Literals past HC_SCRIPT_LITERALS are left to the caller. Every
 * stretch of the source that the alignment uses is checked. */
HC_MUST_CHECK hc_status hc_code_script(hc_coder *coder, const hc_basis *basis, hc_script *script, hc_error *error);

/* Appends to the script's `toggles` those of the source, as they fall through its alignment. */
HC_MUST_CHECK hc_status hc_foresee_case(hc_script *script, hc_error *error);
/* Codes the case of a sequence whose symbols are known. The script's `toggles` are expected. */
HC_MUST_CHECK hc_status hc_code_case(hc_coder *coder, hc_script *script, hc_sequence *sequence, hc_error *error);
/* Likewise its holes. With `aligned` they are predicted through the script's alignment. */
HC_MUST_CHECK hc_status hc_code_holes(hc_coder *coder, hc_script *script, bool aligned, hc_sequence *sequence,
                                      hc_error *error);

void hc_script_free(hc_script *script);

#endif
