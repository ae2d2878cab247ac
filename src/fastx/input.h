/* The uncompressed bytes of an input, whatever it is wrapped in. */
#ifndef FASTX_INPUT_H
#define FASTX_INPUT_H

#include "base/buffer.h"
#include "base/workers.h"

typedef struct hc_stream hc_stream;

/* Opens a file or a read callback, and tells gzip (many members, BGZF), zstd, xz and bzip2 by their content. Messages
 * from this module give the cause and what to do, and leave naming the input to the caller. `workers` may be NULL;
 * BGZF is inflated on them. */
HC_MUST_CHECK hc_status hc_stream_open(hc_stream **stream, const hc_input *input, hc_workers *workers, hc_error *error);

/* Fills `data`; *size falls short of `capacity` only at the end. Compression that is cut short or corrupt is
 * HC_ERR_INPUT, so the end is only ever reported for an input that was whole. */
HC_MUST_CHECK hc_status hc_stream_read(hc_stream *stream, uint8_t *data, size_t capacity, size_t *size,
                                       hc_error *error);

/* Bytes taken from the input so far, before decompression. */
uint64_t hc_stream_consumed(const hc_stream *stream);

/* NULL is allowed. */
void hc_stream_close(hc_stream *stream);

#endif
