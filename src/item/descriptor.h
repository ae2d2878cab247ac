/* What a block starts with: a byte (alphabet in bits 0-2, text encoding 3-4, placement 5-6, a flag 7), a varint with a
 * bit for each stream that is there, and for each of those: its codec; its number of symbols, unless the codec is
 * `model`, or `raw` on bytes; and its coded size, unless it is the last. */
#ifndef ITEM_DESCRIPTOR_H
#define ITEM_DESCRIPTOR_H

#include "codecs/codec.h"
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
    HC_PLACED_HERE,   /* in NUC */
    HC_PLACED_SLAB,   /* with those of its neighbours, since block sorting gains from size */
    HC_PLACED_SOURCE, /* NUC is a script against the source */
    HC_PLACED_LANE    /* its object's lane has them, and its holes */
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
    bool flagged; /* in a lane, all its letters are lower case; otherwise, in format 1, it is pooled as a whole */
    hc_stream_entry streams[HC_STREAM_COUNT];
} hc_descriptor;

/* Reads the descriptor at the start of a block of `size` bytes, and sets each stream's offset and size. */
HC_MUST_CHECK hc_status hc_descriptor_read(hc_bytes start, uint64_t size, hc_descriptor *descriptor, hc_error *error);
void hc_descriptor_write(const hc_descriptor *descriptor, hc_buffer *out);

const char *hc_stream_name(hc_stream_id stream);
unsigned hc_stream_bits(const hc_descriptor *descriptor, hc_stream_id stream);

#endif
