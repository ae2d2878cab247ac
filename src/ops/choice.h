/* Which codec the encoder gives to what. None of this is needed to decode. */
#ifndef OPS_CHOICE_H
#define OPS_CHOICE_H

#include "ops/block.h"

/* The size of a block's text. Smaller blocks make regions quicker, and each costs some tens of bytes. */
#define HC_BLOCK_SIZE ((size_t)4 << 20)
/* The packed symbols in a slab. Larger slabs compress repeats better, and take six times their size to code. */
#define HC_SLAB_SIZE ((size_t)16 << 20)

/* For CASE and EXTRA the count is of marks. */
hc_codec_id hc_choose_codec(const hc_block_context *context, hc_stream_id stream, uint64_t count, unsigned bits);

/* Appends the symbols as coded by *codec, or raw if that is no larger. */
HC_MUST_CHECK hc_status hc_encode_or_keep(unsigned *codec, const hc_codec_context *context, hc_symbols symbols,
                                          hc_buffer *out, hc_error *error);

#endif
