/* The repeats codec: Biocompress's factors and palindromes, found by running the matcher on a sequence's own earlier
 * bases. What is left over goes to another codec.
 *
 * The stream is that codec, its number of bases, and its bytes with their size before them; then one range-coded
 * number with a script for each stretch, against all before that stretch. */
#ifndef DIFF_REPEATS_H
#define DIFF_REPEATS_H

#include "base/packed.h"
#include "codecs/codec.h"

/* Appends the coded literals to `out`, and says with what. */
typedef hc_status (*hc_literal_coder)(const void *user, hc_symbols literals, unsigned *codec, hc_buffer *out,
                                      hc_error *error);

/* As hc_encode() and hc_decode(), for bases alone. They must be followed by HC_SLACK readable bytes. */
HC_MUST_CHECK hc_status hc_repeats_encode(const hc_codec_context *context, hc_symbols bases,
                                          hc_literal_coder code_literals, const void *user, hc_buffer *out,
                                          hc_error *error);
HC_MUST_CHECK hc_status hc_repeats_decode(const hc_codec_context *context, hc_bytes coded, uint64_t count,
                                          hc_buffer *out, hc_error *error);

/* A quick estimate of how much of some bases has been seen before, on either strand. */
typedef struct {
    uint32_t *seen;
    unsigned bits;
} hc_repeat_meter;

/* For about this many bases that are new. Afterwards, free `seen`. */
HC_MUST_CHECK hc_status hc_repeat_meter_start(hc_repeat_meter *meter, uint64_t bases, hc_error *error);
/* Adds the bases, and returns their repeated share in percent. */
unsigned hc_repeat_meter_add(hc_repeat_meter *meter, hc_strand bases);

#endif
