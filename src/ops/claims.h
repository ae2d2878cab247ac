/* The names under which one call has stored something, or found it stored. No later input may take one of them. */
#ifndef OPS_CLAIMS_H
#define OPS_CLAIMS_H

#include "base/names.h"

typedef struct {
    size_t input;
    uint64_t id;
} hc_name_claim;

/* Zeroed, it is empty. */
typedef struct {
    hc_names names;
    HC_ARRAY(hc_name_claim) claims; /* one a name */
} hc_claims;

HC_MUST_CHECK hc_status hc_claims_add(hc_claims *claims, const char *name, hc_name_claim claim, hc_error *error);

/* The claim on a name that the item `id` now has, or NULL. A claim lapses when its item is taken back. The result lasts
 * until the next is added. */
const hc_name_claim *hc_claims_find(const hc_claims *claims, const char *name, uint64_t id);

void hc_claims_free(hc_claims *claims);

#endif
