/* The uncompressed bytes of an input, whatever it is wrapped in. */
#ifndef FASTX_INPUT_H
#define FASTX_INPUT_H

#include "base/buffer.h"
#include "base/workers.h"

typedef struct hc_stream hc_stream;

/* Bytes from a part of the library, which can say why they have stopped. Make it the first member of a struct. */
typedef struct hc_tap {
    /* Sets *size, to 0 at the end. */
    hc_status (*read)(struct hc_tap *tap, uint8_t *data, size_t capacity, size_t *size, hc_error *error);
} hc_tap;

/* Each gives an input its content, which must outlast it. Bytes can be opened again and again. The other two can be
 * opened once, and a stream is then taken over and set to NULL. */
void hc_input_from_bytes(hc_input *input, hc_buffer *bytes);
void hc_input_from_tap(hc_input *input, hc_tap *tap);
void hc_input_from_stream(hc_input *input, hc_stream **stream);

/* For a file that was not in the page cache, but may have been brought there since. What is read of a cold file is let
 * go of again: it is read once, and would only push out what others need. A large one is found to be cold by itself. */
void hc_input_was_cold(hc_input *input);

/* Of one that can be opened again: a regular file, or bytes. Otherwise 0. */
uint64_t hc_input_size(const hc_input *input);

/* Opens a file or a read callback, and tells gzip (many members, BGZF), zstd, xz and bzip2 by their content. Messages
 * from this module give the cause and what to do, and leave naming the input to the caller. `workers` may be NULL;
 * BGZF is inflated on them. */
HC_MUST_CHECK hc_status hc_stream_open(hc_stream **stream, const hc_input *input, hc_workers *workers, hc_error *error);

/* Fills `data`; *size falls short of `capacity` only at the end. Compression that is cut short or corrupt is
 * HC_ERR_INPUT, so the end is only ever reported for an input that was whole. */
HC_MUST_CHECK hc_status hc_stream_read(hc_stream *stream, uint8_t *data, size_t capacity, size_t *size,
                                       hc_error *error);

/* The first `size` bytes, or all there are, of a stream that has not been read. They last until it is. */
HC_MUST_CHECK hc_status hc_stream_peek(hc_stream *stream, size_t size, hc_bytes *start, hc_error *error);

/* The outermost. */
hc_compression hc_stream_compression(const hc_stream *stream);

/* After a failure: whether the bytes before it may be wrong, as when a checksum fails, and not merely too few. */
bool hc_stream_is_tainted(const hc_stream *stream);

/* Bytes taken from the input so far, before decompression. */
uint64_t hc_stream_consumed(const hc_stream *stream);

/* NULL is allowed. */
void hc_stream_close(hc_stream *stream);

#endif
