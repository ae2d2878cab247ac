/* The content of a file of format 2, to and from chunks with checksums. */
#ifndef ARCHIVE_CHUNKS_H
#define ARCHIVE_CHUNKS_H

#include "archive/file.h"
#include "archive/healer.h"

/* Zeroed but for its output, it is ready. */
typedef struct {
    hc_output output;
    uint64_t size; /* of the content so far */
    uint64_t sealed;
    hc_buffer pending; /* whole chunks, and then the open one */
} hc_chunk_writer;

HC_MUST_CHECK hc_status hc_chunks_write(hc_chunk_writer *writer, hc_bytes bytes, hc_error *error);
/* There must be some content. */
HC_MUST_CHECK hc_status hc_chunks_finish(hc_chunk_writer *writer, hc_error *error);

/* 4 MiB at most. */
#define HC_CACHED_CHUNKS 512

typedef struct {
    const hc_archive_file *file;
    uint64_t size; /* of the content */
    uint64_t count;
    struct {
        uint64_t number; /* from 1 */
        uint8_t *bytes;
    } cache[HC_CACHED_CHUNKS];
    bool in_order; /* the file is gone through from front to back, so few of those are used */
    hc_buffer run;
    hc_healer *healer; /* NULL until damage is met in a file with parity */
    uint64_t healed;   /* bytes of chunks, each time they were read */
} hc_chunk_reader;

/* `reader` must be zeroed, and `file` must outlast it. */
HC_MUST_CHECK hc_status hc_chunks_open(hc_chunk_reader *reader, const hc_archive_file *file, hc_error *error);
void hc_chunks_close(hc_chunk_reader *reader);

/* Bytes that lie outside the content are damage. */
HC_MUST_CHECK hc_status hc_chunks_read(hc_chunk_reader *reader, uint64_t offset, size_t size, uint8_t *out,
                                       hc_error *error);
/* Replaces the content of `out`. */
HC_MUST_CHECK hc_status hc_chunks_load(hc_chunk_reader *reader, uint64_t offset, uint64_t size, hc_buffer *out,
                                       hc_error *error);
/* A number of 0 to 8 bytes. */
HC_MUST_CHECK hc_status hc_chunks_number(hc_chunk_reader *reader, uint64_t offset, size_t width, uint64_t *number,
                                         hc_error *error);

#define hc_fail_catalogue(reader, error)                                                                               \
    hc_fail_archive((reader)->file, "damaged (its catalogue makes no sense)", error)

#endif
