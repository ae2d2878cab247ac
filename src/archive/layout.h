/* The file is the magic number, the format version in a byte, and chunks. A chunk is HC_CHUNK_SIZE bytes of the
 * content (the last has 1 to that many) and their checksum. The content is the objects, the directory, and the
 * directory's size in four bytes.
 *
 * docs/format.md describes the columns of the directory. */
#ifndef ARCHIVE_LAYOUT_H
#define ARCHIVE_LAYOUT_H

#include "base/checksum.h"

#define HC_ARCHIVE_MAGIC "\x89HEC\r\n\x1a\n"
#define HC_ARCHIVE_HEADER_SIZE 9
#define HC_CHUNK_SIZE ((size_t)64 << 10)

enum { HC_COLUMN_NUMBERS, HC_COLUMN_TEXT, HC_COLUMN_DIGESTS, HC_COLUMNS };

/* The last chunk is marked, so that a file cut between two is found out. */
HC_INLINE uint64_t hc_chunk_checksum(hc_bytes chunk, uint64_t index, bool last) {
    return hc_checksum_seeded(chunk, 2 * index + last);
}

#endif
