/* From a name to the few pages that may have it. Names mostly come in order, and pages whose names do not interleave
 * form a shelf, which needs only the start of each page's first name. The names of all other pages are hashed. */
#ifndef ARCHIVE_INDEX_H
#define ARCHIVE_INDEX_H

#include "archive/chunks.h"

/* Names are compared by this many bytes at most. */
#define HC_FENCE_MAX 64

typedef struct {
    uint8_t least[HC_FENCE_MAX], most[HC_FENCE_MAX]; /* padded with zeros */
    uint64_t page;
    size_t first_hash, hashes;
    bool shelved;
} hc_page_span;

/* Zeroed, it is empty. It takes 8 bytes a name, and twice that to finish, as base/spill.h gives them. */
typedef struct {
    hc_u64s hashes;
    HC_ARRAY(hc_page_span) spans;
} hc_index_writer;

/* Pages must come in order. */
void hc_index_add(hc_index_writer *writer, uint64_t page, hc_bytes name);
/* Appends the index of a file with this many pages to `out`. Fails only if memory runs out. */
HC_MUST_CHECK bool hc_index_finish(hc_index_writer *writer, uint64_t pages, hc_buffer *out);
void hc_index_writer_free(hc_index_writer *writer);

/* Replaces `candidates` with the pages to look in, the likeliest first. The index is `size` bytes from `start`. */
HC_MUST_CHECK hc_status hc_index_search(hc_chunk_reader *chunks, uint64_t start, uint64_t size, uint64_t pages,
                                        hc_bytes name, hc_u64s *candidates, hc_error *error);

/* A file of at most this many pages has no index. */
#define HC_UNINDEXED_PAGES 2

HC_INLINE unsigned hc_page_bits(uint64_t pages) { return hc_bit_width(pages - 1); }

HC_INLINE uint64_t hc_shard_of(uint64_t hash, uint64_t shards) { return (hash >> 32) * shards >> 32; }

#endif
