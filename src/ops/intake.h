/* The new samples of a `put` that wait for their wave: small files, and records that were cut from an input. */
#ifndef OPS_INTAKE_H
#define OPS_INTAKE_H

#include "base/names.h"
#include "cohort/wave.h"
#include "ops/claims.h"
#include "ops/results.h"
#include "walk/member.h"

typedef struct {
    const hc_input *input;
    hc_member *owned; /* the one that has the input, unless this is a record */
    hc_result result;
    bool is_record;
    hc_buffer text; /* of a record */
    hc_cut cut;
    bool to_blame; /* the input has failed */
} hc_arrival;

/* Set the first three members, but for the wave's `read` and `user`, and zero the rest. */
typedef struct {
    hc_wave wave;
    hc_results *results;
    hc_claims *claims;

    HC_ARRAY(hc_arrival) arrivals;
    hc_names names;
} hc_intake;

bool hc_intake_has(const hc_intake *intake, const char *name);

/* Takes over the arrival's text and member. The item has its name, level and reference. */
HC_MUST_CHECK hc_status hc_intake_add(hc_intake *intake, hc_arrival arrival, const hc_item *item, uint64_t size,
                                      hc_error *error);

/* Stores what waits, and adds its results. It fails for a sample only where that is to end the call. */
HC_MUST_CHECK hc_status hc_intake_flush(hc_intake *intake, hc_progress progress, hc_error *error);

void hc_intake_free(hc_intake *intake);

/* Whether a failure is the sample's own, so that others can go on. */
HC_INLINE bool hc_is_own_failure(hc_status status, bool input_to_blame) {
    return status != HC_ERR_MEMORY && (input_to_blame || status == HC_ERR_LIMIT || status == HC_ERR_ARGUMENT);
}

HC_INLINE const char *hc_label_of(const hc_input *input) { return input->path ? input->path : input->name; }

#endif
