/* The neural codec for bytes, which is made for the qualities of reads. */
#ifndef CODECS_NEURAL_SCORES_H
#define CODECS_NEURAL_SCORES_H

#include "codecs/codec.h"

/* As hc_codec's functions. */
HC_MUST_CHECK hc_status hc_scores_encode(const hc_codec_context *context, hc_symbols scores, hc_buffer *out,
                                         hc_error *error);
HC_MUST_CHECK hc_status hc_scores_decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, uint8_t *out,
                                         hc_error *error);

#endif
