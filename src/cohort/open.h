/* A decoder with all that its item leans on, whatever its format. */
#ifndef COHORT_OPEN_H
#define COHORT_OPEN_H

#include "item/decoder.h"

/* `flags` are hc_decode_flags. */
HC_MUST_CHECK hc_status hc_open_item(hc_decoder **decoder, hc_store *store, const hc_item *item, unsigned flags,
                                     hc_error *error);

/* Decodes a whole item to `output`, which may be NULL. So may `task`, which is for reports of progress. */
HC_MUST_CHECK hc_status hc_decode_item(hc_store *store, const hc_item *item, unsigned flags, const char *task,
                                       const hc_output *output, hc_error *error);

#endif
