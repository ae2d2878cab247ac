/* A file's chunks as they were written, from its copies and its parity. Only a chunk's checksum says that it is. */
#ifndef ARCHIVE_HEALER_H
#define ARCHIVE_HEALER_H

#include "archive/copies.h"

/* One thread at a time may use it. */
typedef struct hc_healer hc_healer;

/* The copies must have been recognized, and stay open. NULL if memory runs out. */
hc_healer *hc_healer_create(const hc_copies *copies);
/* NULL is allowed. */
void hc_healer_free(hc_healer *healer);

/* With its checksum. If it is past mending, *healed is false and `chunk` has the first copy's bytes. */
HC_MUST_CHECK hc_status hc_heal_chunk(hc_healer *healer, uint64_t index, uint8_t *chunk, bool *healed, hc_error *error);

/* Reads all of the first copy, and sets the `damaged` and `lost` of `state`. */
HC_MUST_CHECK hc_status hc_healer_survey(hc_healer *healer, hc_file_state *state, hc_error *error);

/* Writes the whole file. Chunks that are past mending are written as they are. */
HC_MUST_CHECK hc_status hc_healer_write(hc_healer *healer, hc_output output, hc_error *error);

#endif
