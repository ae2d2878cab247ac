/* Which codec the encoder gives to what, and the way to every codec that takes plain symbols. */
#ifndef ITEM_CHOICE_H
#define ITEM_CHOICE_H

#include "item/descriptor.h"

/* The size of a block's text. Smaller blocks make regions quicker, and each costs some tens of bytes. A reference is
 * known by the checksums of its blocks, so for FASTA this is as good as part of the format. */
#define HC_BLOCK_SIZE ((size_t)4 << 20)
/* Reads have tables of qualities to pay for. */
#define HC_READS_BLOCK_SIZE ((size_t)16 << 20)

/* The codecs that were asked for by name. */
typedef struct {
    bool given;
    unsigned codec;
} hc_assigned;

typedef struct {
    hc_assigned streams[HC_STREAM_COUNT];
} hc_assignment;

typedef struct {
    hc_codec_context codec;
    hc_assignment assignment;
    bool scattered; /* others will read short stretches of the bases */
} hc_choice;

/* Reads assignments of the form "STREAM=CODEC". */
HC_MUST_CHECK hc_status hc_assign_codecs(hc_assignment *assignment, const char *const *texts, size_t count,
                                         hc_error *error);

const char *hc_codec_name(unsigned id);

/* Whether the symbols of a block, which has the reads of the context, gain from being coded with others. */
bool hc_uses_slabs(const hc_choice *context);

/* Whether bases go to a codec that reads them a stretch at a time. */
bool hc_uses_tiles(const hc_choice *context);

/* Whether CASE or EXTRA are to be tried with their own model, and whether as bytes. */
bool hc_marks_modelled(const hc_choice *context, hc_stream_id stream);
bool hc_marks_as_bytes(const hc_choice *context, hc_stream_id stream, size_t count, bool aligned);

/* Appends a stream's symbols as coded by what suits them and the level, and says which codec that was. Bases must be
 * followed by HC_SLACK readable bytes. */
HC_MUST_CHECK hc_status hc_pack(const hc_choice *context, hc_stream_id stream, hc_symbols symbols, unsigned *codec,
                                hc_buffer *out, hc_error *error);

/* As hc_decode(). */
HC_MUST_CHECK hc_status hc_unpack(unsigned codec, const hc_codec_context *context, hc_bytes coded, uint64_t count,
                                  unsigned bits, hc_buffer *out, hc_error *error);

#endif
