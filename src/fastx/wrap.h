/* Compressed output, as a run of members that are packed side by side. hecate.h declares the rest. */
#ifndef FASTX_WRAP_H
#define FASTX_WRAP_H

#include "base/buffer.h"
#include "base/workers.h"

/* The bytes written do not depend on `workers`, which may be NULL, or on how the input is cut into writes. */
HC_MUST_CHECK hc_status hc_compressor_create(hc_compressor **compressor, hc_compression kind, hc_workers *workers,
                                             const hc_output *output, hc_error *error);

#endif
