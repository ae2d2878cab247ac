/* The dear part of an alignment, coded base by base by the neural engine: the literals, and the pieces that are dense
 * with new substitutions. The script gives such a piece its known sites and its indels, which make a guide; the engine
 * has that, and the source itself, as further experts. Only format 1 has such scripts, so they are only decoded. */
#ifndef DIFF_GUIDED_H
#define DIFF_GUIDED_H

#include "codecs/codec.h"
#include "diff/script.h"

/* Appends to the script's guides those of a dense piece, from its `known` and `fresh` edits. */
void hc_add_guides(hc_piece *piece, hc_sites sites, unsigned lanes, hc_script *script);

/* Gives a guided script, as decoded, its literals and the substitutions of its dense pieces. */
HC_MUST_CHECK hc_status hc_guided_decode(const hc_codec_context *context, const hc_source *source, hc_script *script,
                                         hc_bytes coded, uint64_t count, hc_error *error);

#endif
