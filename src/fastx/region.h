/* Regions, as `samtools faidx` reads them. */
#ifndef FASTX_REGION_H
#define FASTX_REGION_H

#include "base/buffer.h"

/* Whether there is a record of that name, and if so its index and length. */
typedef bool (*hc_record_lookup)(const void *user, hc_bytes name, uint64_t *record, uint64_t *length);

/* Resolves NAME, NAME:FROM, NAME:FROM-, NAME:-TO or NAME:FROM-TO, with braces around NAME where a colon in it would
 * leave doubt. Positions may have commas, a fraction, an exponent, or k, M or G. The result lies inside the record; it
 * is empty, and `clipped`, if FROM is past the end, or is 0 and followed by a hyphen.
 *
 * An unknown record is HC_ERR_NOT_FOUND. Text that is malformed or ambiguous, or ends before it starts, is
 * HC_ERR_ARGUMENT. */
HC_MUST_CHECK hc_status hc_region_parse(const char *text, hc_record_lookup lookup, const void *user, hc_region *region,
                                        hc_error *error);

#endif
