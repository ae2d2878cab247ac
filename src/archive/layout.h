/* The constants of a .hec file of format 2, which docs/format-archive.md describes. */
#ifndef ARCHIVE_LAYOUT_H
#define ARCHIVE_LAYOUT_H

#include "base/checksum.h"
#include "base/item.h"

/* The header is the magic number, and a byte each for the format version and the features. */
#define HC_ARCHIVE_MAGIC "\x89HEC\r\n\x1a\n"
#define HC_MAGIC_SIZE 8
#define HC_ARCHIVE_HEADER_SIZE 10

/* Chunks lie on whole pages of the disk. Smaller ones would make a small read cheaper, and checksums dearer. */
#define HC_CHUNK_SIZE ((size_t)8 << 10)
#define HC_CHUNK_CONTENT (HC_CHUNK_SIZE - sizeof(uint32_t))
/* In format 1, without the checksum. */
#define HC_CHUNK_SIZE_1 ((size_t)64 << 10)

/* Items in a page. More would learn their models better, and take longer to decode. */
#define HC_PAGE_ITEMS 256

/* A body is kept in the page if it is this small, and its object is small enough for the writer to hold back. */
#define HC_SMALL_BODY 64
#define HC_SMALL_OBJECT ((size_t)64 << 10)

/* The most bytes that a varint takes. */
#define HC_LONGEST_VARINT ((size_t)10)

/* This number is stored. */
enum { HC_FEATURE_PARITY = 1 };

/* The coded sections of a page, in order. Its digests follow them. */
enum {
    HC_SECTION_NUMBERS,
    HC_SECTION_LEANS,
    HC_SECTION_BODIES,
    HC_SECTION_NAMES,
    HC_SECTION_TITLES,
    HC_SECTION_FILES,
    HC_SECTIONS
};

/* The last chunk is marked, so that a file cut between two is found out. Format 2 keeps the lower half. */
HC_INLINE uint64_t hc_chunk_checksum(hc_bytes chunk, uint64_t index, bool last) {
    return hc_checksum_seeded(chunk, 2 * index + last);
}

/* The bytes that each number of a table takes, if none is above `most`. */
HC_INLINE size_t hc_table_width(uint64_t most) { return hc_divide_up(hc_bit_width(most), 8); }

#endif
