/* The quality codec, after Duda's "Context binning, model clustering and adaptivity for data compression of genetic
 * data". A chain of small tables, each learned from the file by merging contexts that predict alike, takes all that is
 * known of a score down to one of a few states. Each state has a distribution, and rANS codes with it. */
#ifndef CODECS_BINNED_BINNED_H
#define CODECS_BINNED_BINNED_H

#include "codecs/binned/techniques.h"
#include "codecs/codec.h"

/* As the codec does with its own choice of techniques. */
HC_MUST_CHECK hc_status hc_binned_encode(const hc_codec_context *context, hc_symbols letters,
                                         hc_binned_techniques techniques, hc_buffer *out, hc_error *error);

#endif
