/* A block: a few megabytes of a file, coded by itself. It is a descriptor and then its streams, in the order of
 * hc_stream_id.
 *
 * The descriptor is a byte (alphabet in bits 0-2, text encoding 3-4, placement 5-6, pooled 7), a varint with a bit for
 * each stream that is there, and for each of those: its codec; its number of symbols, unless the codec is `model`, or
 * `raw` on bytes; and its coded size, unless it is the last. */
#ifndef OPS_BLOCK_H
#define OPS_BLOCK_H

#include "codecs/codec.h"
#include "diff/match.h"
#include "diff/script.h"
#include "fastx/streams.h"

/* The numbers of these two enums are stored. */
typedef enum {
    HC_STREAM_CTRL,
    HC_STREAM_HDR,
    HC_STREAM_NUC,
    HC_STREAM_LITERALS,
    HC_STREAM_CASE,
    HC_STREAM_EXTRA,
    HC_STREAM_QUAL,
    HC_STREAM_COUNT
} hc_stream_id;

/* Where a block's symbols are. */
typedef enum {
    HC_PLACED_HERE,  /* in NUC */
    HC_PLACED_SLAB,  /* with those of its neighbours, since block sorting gains from size */
    HC_PLACED_SOURCE /* NUC is a script against the source */
} hc_placement;

#define HC_MAX_DESCRIPTOR_SIZE (4 + 21 * HC_STREAM_COUNT)

typedef struct {
    bool present;
    unsigned codec;
    uint64_t count;
    uint64_t offset; /* in the block */
    uint64_t size;
} hc_stream_entry;

typedef struct {
    hc_alphabet alphabet;
    hc_text_encoding encoding;
    hc_placement placement;
    bool pooled; /* as a whole; a script says so piece by piece */
    hc_stream_entry streams[HC_STREAM_COUNT];
} hc_descriptor;

/* Reads the descriptor at the start of a block of `size` bytes, and sets each stream's offset and size. */
HC_MUST_CHECK hc_status hc_descriptor_read(hc_bytes start, uint64_t size, hc_descriptor *descriptor, hc_error *error);
void hc_descriptor_write(const hc_descriptor *descriptor, hc_buffer *out);

const char *hc_stream_name(hc_stream_id stream);
unsigned hc_stream_bits(const hc_descriptor *descriptor, hc_stream_id stream);

/* The codecs that were asked for by name. */
typedef struct {
    bool given;
    unsigned codec;
} hc_assigned;

typedef struct {
    hc_assigned streams[HC_STREAM_COUNT];
} hc_assignment;

/* What all the blocks of an object share. */
typedef struct {
    hc_codec_context codec;
    const hc_basis *basis; /* NULL without a reference */
    hc_assignment assignment;
    uint64_t most_symbols; /* that a stream may claim, going by the size of the file */
} hc_block_context;

/* A block in the open. Zeroed, it is ready for use, and it keeps its buffers from one block to the next. */
typedef struct {
    hc_descriptor descriptor;
    hc_streams streams;
    hc_script script; /* as coding left it, if the symbols are placed in the source */
    bool aligned;     /* the script has an alignment to the reference already, for encoding to start from */
    hc_route route;
    hc_u64s reads; /* their lengths */
    hc_buffer scratch;
} hc_block;

/* Codes the streams, and replaces `out`. If `alone`, the block is a whole object and uses no slab. */
HC_MUST_CHECK hc_status hc_block_encode(const hc_block_context *context, hc_block *block, bool alone, hc_buffer *out,
                                        hc_error *error);

/* With `has_symbols`, the block's symbols are already in place, as they must be if they come from a slab. */
HC_MUST_CHECK hc_status hc_block_decode(const hc_block_context *context, hc_block *block, hc_bytes coded,
                                        bool has_symbols, hc_error *error);

/* Decodes CTRL and HDR alone, for which `start` need only reach to their end. */
HC_MUST_CHECK hc_status hc_block_decode_text(const hc_block_context *context, hc_block *block, hc_bytes start,
                                             hc_error *error);

/* Likewise the pieces of its script, without their edits, for which `start` must reach to the end of NUC. */
HC_MUST_CHECK hc_status hc_block_decode_skeleton(const hc_block_context *context, hc_block *block, hc_bytes start,
                                                 hc_error *error);

/* Of all that the streams hold, and so of the text, but at a quarter of the cost. */
uint64_t hc_block_checksum(const hc_block *block);

void hc_block_free(hc_block *block);

#endif
