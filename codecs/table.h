/* The rows of the table of codecs. Callers go through codec.h, which checks what these take for granted: a width that
 * the codec lists, and 1 to HC_CODEC_MAX_SIZE bytes of symbols. */
#ifndef CODECS_TABLE_H
#define CODECS_TABLE_H

#include "codecs/codec.h"

extern const hc_codec hc_codec_raw, hc_codec_zstd, hc_codec_bwt, hc_codec_light, hc_codec_text, hc_codec_markov,
    hc_codec_huffman, hc_codec_rans, hc_codec_names, hc_codec_binned, hc_codec_neural, hc_codec_learned, hc_codec_tiles,
    hc_codec_lines;

#endif
