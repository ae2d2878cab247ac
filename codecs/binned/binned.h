/* The quality codec, after Duda's "Context binning, model clustering and adaptivity for data compression of genetic
 * data". A chain of small tables, each learned from the file by merging contexts that predict alike, takes all that is
 * known of a score down to one of a few states. Each state has a distribution, and rANS codes with it. */
#ifndef CODECS_BINNED_BINNED_H
#define CODECS_BINNED_BINNED_H

#include "codecs/codec.h"

/* A state of one byte that each score moves on through one table. These numbers are stored. */
typedef enum {
    HC_HIDDEN_NONE,
    HC_HIDDEN_WINDOW, /* the last six scores, ever more coarsely binned */
    HC_HIDDEN_MEAN    /* a running mean */
} hc_hidden_state;

/* What the encoder uses beyond the last two scores, which it bins directly. Any choice decodes. */
typedef struct {
    bool nested; /* the two scores before, through the same bins */
    hc_hidden_state hidden;
    bool position;
    unsigned clusters; /* of reads, 1 to 8 */
    bool adaptive;     /* distributions drift towards what they see */
} hc_binned_techniques;

/* As the codec does with its own choice of techniques. */
HC_MUST_CHECK hc_status hc_binned_encode(const hc_codec_context *context, hc_symbols letters,
                                         hc_binned_techniques techniques, hc_buffer *out, hc_error *error);

#endif
