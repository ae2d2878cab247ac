#include "ops/intake.h"

bool hc_intake_has(const hc_intake *intake, const char *name) {
    size_t index;
    return hc_names_find(&intake->names, hc_text_bytes(name), &index);
}

static void free_arrival(hc_arrival *arrival) {
    hc_buffer_free(&arrival->text);
    hc_member_free(arrival->owned);
}

hc_status hc_intake_add(hc_intake *intake, hc_arrival arrival, const hc_item *item, uint64_t size, hc_error *error) {
    hc_cohort *cohort;
    hc_entrant *entrant;
    (void)hc_names_add(&intake->names, hc_text_bytes(item->name));
    hc_status status = HC_RESERVE(&intake->arrivals, 1) && !intake->names.failed
                           ? hc_cohort_of(intake->wave.encoding.store, item->reference, false, &cohort, error)
                           : hc_fail_memory(error);
    if (status == HC_OK) status = hc_wave_enter(&intake->wave, cohort, size, &entrant, error);
    if (status != HC_OK) {
        free_arrival(&arrival);
        return status;
    }
    entrant->draft.item = *item;
    intake->arrivals.at[intake->arrivals.count++] = arrival;
    return HC_OK;
}

static hc_status read_arrival(void *user, size_t index, hc_encoding *encoding, hc_item *item, hc_error *error) {
    hc_arrival *arrival = &((hc_intake *)user)->arrivals.at[index];
    hc_feed feed = {0};
    encoding->feed = &feed;
    hc_status status = arrival->is_record
                           ? hc_feed_open_block(&feed, hc_buffer_bytes(&arrival->text), arrival->cut, error)
                           : hc_feed_open(&feed, arrival->input, encoding->store->workers, false, error);
    if (status == HC_OK) status = hc_encode_body(encoding, item, error);
    arrival->to_blame = feed.failed;
    hc_feed_free(&feed);
    return status;
}

/* The first entrant whose failure ends the call, or their number. Those after it are skipped. */
static size_t sort_out(hc_intake *intake) {
    size_t end = intake->arrivals.count;
    for (size_t i = 0; i < intake->arrivals.count; i++) {
        hc_entrant *e = intake->wave.entrants.at[i];
        const hc_arrival *arrival = &intake->arrivals.at[i];
        e->skipped = i > end;
        if (e->status == HC_OK && !e->skipped) hc_entrant_judge(e, intake->wave.encoding.store);
        if (e->status == HC_OK || e->skipped) continue;
        if (hc_label_of(arrival->input)) hc_error_prefix(&e->error, "%s", hc_label_of(arrival->input));
        if (!intake->results->report || !hc_is_own_failure(e->status, arrival->to_blame)) end = i;
    }
    return end;
}

static hc_status note_result(hc_intake *intake, size_t index, hc_error *error) {
    const hc_entrant *e = intake->wave.entrants.at[index];
    const hc_item *item = &e->draft.item;
    hc_result result = intake->arrivals.at[index].result;
    if (e->status != HC_OK) {
        hc_results_add_failure(intake->results, result.input, item->name, &e->error);
        return HC_OK;
    }
    result.id = item->id;
    result.bases = e->bases;
    result.matched_bases = e->matched_bases;
    hc_results_add(intake->results, result, item->size);
    return hc_claims_add(intake->claims, result.id, result.input, error);
}

static hc_status store_wave(hc_intake *intake, hc_error *error) {
    hc_wave *wave = &intake->wave;
    hc_error later;
    HC_TRY(hc_wave_read(wave, error));
    size_t end = sort_out(intake);
    hc_status status = hc_wave_store(wave, error);
    const char *label =
        status != HC_OK && wave->stored < end ? hc_label_of(intake->arrivals.at[wave->stored].input) : NULL;
    if (label) hc_error_prefix(error, "%s", label);
    for (size_t i = 0; i < hc_min(end, wave->stored); i++) HC_TRY(note_result(intake, i, error));
    if (status == HC_OK && end < wave->entrants.count) status = hc_fail_with(error, &wave->entrants.at[end]->error);
    hc_status discarded = hc_refstore_discard(wave->encoding.store->refstore, status == HC_OK ? error : &later);
    return status == HC_OK ? discarded : status;
}

hc_status hc_intake_flush(hc_intake *intake, hc_progress progress, hc_error *error) {
    hc_wave *wave = &intake->wave;
    if (!wave->entrants.count) return HC_OK;
    wave->read = read_arrival;
    wave->user = intake;
    wave->encoding.progress = progress;
    wave->encoding.progress.name = wave->entrants.at[0]->draft.item.name;
    hc_status status = store_wave(intake, error);
    hc_intake_free(intake);
    return status;
}

void hc_intake_free(hc_intake *intake) {
    for (size_t i = 0; i < intake->arrivals.count; i++) free_arrival(&intake->arrivals.at[i]);
    HC_ARRAY_FREE(&intake->arrivals);
    hc_names_free(&intake->names);
    intake->names = (hc_names){0};
    hc_wave_clear(&intake->wave);
}
