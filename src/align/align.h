/* From a block's sequence to its trace. */
#ifndef ALIGN_ALIGN_H
#define ALIGN_ALIGN_H

#include "align/aligner.h"

/* Appends to the trace, whose new legs are all in layer 0. `cuts` are as in fastx/fold.h. If a check of the pool fails
 * meanwhile, the result is of no use. Safe to call from many threads. */
HC_MUST_CHECK hc_status hc_align(const hc_aligner *aligner, const hc_sequence *sequence, const hc_u64s *cuts,
                                 hc_trace *trace, hc_error *error);

#endif
