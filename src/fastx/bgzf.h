/* BGZF (section 4.1 of the SAM specification): gzip members of at most 64 KiB, whose headers give their sizes, and an
 * empty one at the end. */
#ifndef FASTX_BGZF_H
#define FASTX_BGZF_H

#include <stddef.h>

#define HC_BGZF_BLOCK_MAX ((size_t)1 << 16) /* packed or not */
#define HC_BGZF_HEADER_SIZE 18              /* ends with the block's size less one, in 16 bits */
#define HC_BGZF_TRAILER_SIZE 8              /* CRC-32, then the unpacked size */
#define HC_BGZF_MAGIC "\x1f\x8b\x08\x04"
#define HC_BGZF_FIELD "\x06\0BC\x02\0"
#define HC_BGZF_FIELD_OFFSET 10

#endif
