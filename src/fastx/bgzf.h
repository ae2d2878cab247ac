/* BGZF (section 4.1 of the SAM specification): gzip members of at most 64 KiB, whose headers give their sizes, and an
 * empty one at the end. hecate.h declares the rest of the writer. */
#ifndef FASTX_BGZF_H
#define FASTX_BGZF_H

#include "base/buffer.h"
#include "base/workers.h"

#define HC_BGZF_BLOCK_MAX ((size_t)1 << 16) /* packed or not */
#define HC_BGZF_HEADER_SIZE 18              /* ends with the block's size less one, in 16 bits */
#define HC_BGZF_TRAILER_SIZE 8              /* CRC-32, then the unpacked size */
#define HC_BGZF_MAGIC "\x1f\x8b\x08\x04"
#define HC_BGZF_FIELD "\x06\0BC\x02\0"
#define HC_BGZF_FIELD_OFFSET 10

/* The bytes written do not depend on `workers`, which may be NULL, or on how the input is cut into writes. */
HC_MUST_CHECK hc_status hc_bgzf_create(hc_bgzf **bgzf, hc_workers *workers, const hc_output *output, hc_error *error);

#endif
