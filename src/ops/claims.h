/* The items that one call has stored, or found stored, and for which of its inputs. No later input may take the name of
 * one. Ids mostly follow the inputs, and then take next to no memory. */
#ifndef OPS_CLAIMS_H
#define OPS_CLAIMS_H

#include "base/buffer.h"

typedef struct hc_claim_page hc_claim_page;

/* Zeroed, it is empty. */
typedef HC_ARRAY(hc_claim_page *) hc_claims;

HC_MUST_CHECK hc_status hc_claims_add(hc_claims *claims, uint64_t id, size_t input, hc_error *error);

/* Whether the item is claimed. An item that is taken back loses its name, so nobody asks. */
bool hc_claims_find(const hc_claims *claims, uint64_t id, size_t *input);

void hc_claims_free(hc_claims *claims);

#endif
