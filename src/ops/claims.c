#include "ops/claims.h"

#define PAGE_IDS 1024

/* A run of ids whose inputs are all one or go up by one, until a claim does not fit that. */
struct hc_claim_page {
    size_t first;
    size_t count;
    size_t input;
    size_t step;
    size_t *inputs; /* then one more than the input of each id, or 0 */
};

static bool extend_run(hc_claim_page *page, size_t at, size_t input) {
    if (!page->count) *page = (hc_claim_page){.first = at, .input = input};
    if (page->count == 1) page->step = input != page->input;
    bool fits = at == page->first + page->count && input == page->input + page->count * page->step;
    page->count += fits;
    return fits;
}

static bool spell_out(hc_claim_page *page) {
    if (!(page->inputs = calloc(PAGE_IDS, sizeof *page->inputs))) return false;
    for (size_t i = 0; i < page->count; i++) page->inputs[page->first + i] = page->input + i * page->step + 1;
    return true;
}

hc_status hc_claims_add(hc_claims *claims, uint64_t id, size_t input, hc_error *error) {
    while (claims->count <= id / PAGE_IDS && !claims->failed) HC_PUSH(claims, NULL);
    if (claims->failed) return hc_fail_memory(error);
    hc_claim_page *page = claims->at[id / PAGE_IDS];
    if (!page && !(page = claims->at[id / PAGE_IDS] = calloc(1, sizeof *page))) return hc_fail_memory(error);
    if (!page->inputs && extend_run(page, id % PAGE_IDS, input)) return HC_OK;
    if (!page->inputs && !spell_out(page)) return hc_fail_memory(error);
    page->inputs[id % PAGE_IDS] = input + 1;
    return HC_OK;
}

bool hc_claims_find(const hc_claims *claims, uint64_t id, size_t *input) {
    const hc_claim_page *page = id / PAGE_IDS < claims->count ? claims->at[id / PAGE_IDS] : NULL;
    size_t at = id % PAGE_IDS;
    if (!page) return false;
    *input = page->inputs ? page->inputs[at] - 1 : page->input + (at - page->first) * page->step;
    return page->inputs ? page->inputs[at] != 0 : at >= page->first && at < page->first + page->count;
}

void hc_claims_free(hc_claims *claims) {
    for (size_t i = 0; i < claims->count; i++) {
        if (claims->at[i]) free(claims->at[i]->inputs);
        free(claims->at[i]);
    }
    HC_ARRAY_FREE(claims);
}
