/* Storing the batch's `member`. What is wrong with it alone becomes a result, if anyone listens. */
#ifndef OPS_ADMIT_H
#define OPS_ADMIT_H

#include "ops/batch.h"

/* `place` is the member's among the picks. One that waits for a wave is taken over, and the batch's is then NULL. */
HC_MUST_CHECK hc_status hc_admit(hc_batch *b, size_t place, hc_error *error);

/* For a member that is not stored, for the reason that is in `error`. */
HC_MUST_CHECK hc_status hc_turn_away(hc_batch *b, hc_error *error);

#endif
