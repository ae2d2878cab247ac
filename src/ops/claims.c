#include "ops/claims.h"

hc_status hc_claims_add(hc_claims *claims, const char *name, hc_name_claim claim, hc_error *error) {
    size_t index;
    if (!hc_names_find(&claims->names, hc_text_bytes(name), &index)) {
        if (!HC_RESERVE(&claims->claims, 1) || !hc_names_add(&claims->names, hc_text_bytes(name)))
            return hc_fail_memory(error);
        index = claims->claims.count++;
    }
    claims->claims.at[index] = claim;
    return HC_OK;
}

const hc_name_claim *hc_claims_find(const hc_claims *claims, const char *name, uint64_t id) {
    size_t index;
    bool found = hc_names_find(&claims->names, hc_text_bytes(name), &index) && claims->claims.at[index].id == id;
    return found ? &claims->claims.at[index] : NULL;
}

void hc_claims_free(hc_claims *claims) {
    hc_names_free(&claims->names);
    HC_ARRAY_FREE(&claims->claims);
}
