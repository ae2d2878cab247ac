#include "ops/results.h"

#include <stdio.h>

#include "cohort/cohort.h"

/* Results wait for a commit until their samples have so many bytes, or are so many. */
#define DUE_SIZE ((uint64_t)32 << 20)
#define DUE_COUNT 2048

void hc_results_add(hc_results *results, hc_result result, uint64_t size) {
    HC_PUSH(&results->waiting, result);
    results->size += size;
}

static size_t keep_text(hc_results *results, const char *text) {
    size_t offset = results->text.size;
    hc_buffer_append(&results->text, text, strlen(text) + 1);
    return offset;
}

void hc_results_add_failure(hc_results *results, size_t input, const char *name, const hc_error *error) {
    hc_result result = {.input = input, .status = error->status, .system_error = error->system_error};
    result.message = keep_text(results, error->message);
    result.name = keep_text(results, name);
    hc_results_add(results, result, 0);
}

bool hc_results_due(const hc_results *results) {
    return results->size >= DUE_SIZE || results->waiting.count >= DUE_COUNT || !results->store->uncommitted;
}

static void report_failure(const hc_results *results, const hc_result *result) {
    const char *text = (const char *)results->text.data;
    hc_error error = {.status = result->status, .system_error = result->system_error};
    (void)snprintf(error.message, sizeof error.message, "%s", text + result->message);
    const char *name = text[result->name] ? text + result->name : NULL;
    results->report(results->user, &(hc_put_result){.input = result->input, .name = name, .error = &error});
}

/* `reference` is that of the result before, or has the id 0. */
static hc_status report_success(const hc_results *results, const hc_result *result, hc_item *reference,
                                hc_error *error) {
    hc_item item;
    HC_TRY(hc_shelf_item(results->store, result->id, &item, error));
    if (item.reference && item.reference != reference->id)
        HC_TRY(hc_shelf_item(results->store, item.reference, reference, error));
    results->report(results->user, &(hc_put_result){.input = result->input,
                                                    .name = item.name,
                                                    .reference = item.reference ? reference->name : NULL,
                                                    .reference_chosen = result->reference_chosen,
                                                    .unchanged = result->unchanged,
                                                    .size = item.size,
                                                    .stored_size = item.stored_size,
                                                    .bases = result->bases,
                                                    .matched_bases = result->matched_bases,
                                                    .repeated = result->repeated,
                                                    .mended = result->mended,
                                                    .more = result + 1 != HC_END(&results->waiting)});
    return HC_OK;
}

hc_status hc_results_commit(hc_results *results, hc_error *error) {
    if (results->waiting.failed || results->text.failed) return hc_fail_memory(error);
    hc_status status = results->store->uncommitted ? hc_store_commit(results->store, error) : HC_OK;
    if (status == HC_OK) hc_cohorts_save(results->store, HC_SAVED_EVERY);
    hc_item reference = {0};
    for (size_t i = 0; i < results->waiting.count && results->report; i++) {
        const hc_result *result = &results->waiting.at[i];
        if (!result->id) report_failure(results, result);
        if (result->id && status == HC_OK) status = report_success(results, result, &reference, error);
    }
    results->waiting.count = results->text.size = results->size = 0;
    return status;
}

hc_status hc_results_finish(hc_results *results, hc_status status, hc_error *error) {
    hc_error later;
    hc_status last = hc_results_commit(results, status == HC_OK ? error : &later);
    if (last == HC_OK) hc_cohorts_save(results->store, 1);
    HC_ARRAY_FREE(&results->waiting);
    hc_buffer_free(&results->text);
    return status == HC_OK ? last : status;
}
