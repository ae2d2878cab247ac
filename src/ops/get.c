#include "ops/cohort.h"
#include "ops/decoder.h"

static hc_status blame(const hc_item *item, hc_status status, hc_error *error) {
    if (status != HC_OK) hc_error_prefix(error, "%s", item->name);
    return status;
}

static hc_status get(hc_store *store, const char *name, const hc_output *output, hc_error *error) {
    hc_item item;
    HC_TRY(hc_shelf_named(store, name, &item, error));
    return blame(&item, hc_decode_item(store, &item, 0, "reading", output, error), error);
}

hc_status hc_get(hc_store *store, const char *name, const hc_output *output, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, get(session, name, output, error));
}

static hc_status ignore_bytes(void *user, hc_bytes bytes, hc_error *error) {
    (void)user;
    (void)bytes;
    (void)error;
    return HC_OK;
}

/* Reads the stored bytes of all that the cache was made from. */
static hc_status verify_supports(hc_store *store, const hc_item *sample, hc_error *error) {
    hc_cohort *cohort;
    hc_item item;
    HC_TRY(hc_cohort_of(store, sample->reference, &cohort, error));
    for (uint64_t id = hc_max(cohort->verified + 1, sample->reference); id < sample->id; cohort->verified = id++) {
        HC_TRY(hc_shelf_item(store, id, &item, error));
        if (id != sample->reference && (item.reference != sample->reference || !hc_item_changes_cohort(&item)))
            continue;
        hc_status status = hc_shelf_copy(store, &item, NULL, (hc_sink){ignore_bytes, NULL}, error);
        if (status == HC_ERR_DAMAGED)
            hc_error_set(error, status,
                         "it leans on %s, which is damaged; only the cache still has what it needs, so %s", item.name,
                         id == sample->reference ? "get it now" : "rm that sample and compact now");
        HC_TRY(status);
    }
    return HC_OK;
}

static hc_status verify(hc_store *store, const char *name, hc_error *error) {
    hc_item item;
    HC_TRY(hc_shelf_named(store, name, &item, error));
    hc_status status = hc_decode_item(store, &item, HC_DECODE_STORED, "verifying", NULL, error);
    if (status == HC_OK && item.reference && store->root->folder) status = verify_supports(store, &item, error);
    return blame(&item, status, error);
}

hc_status hc_verify(hc_store *store, const char *name, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, verify(session, name, error));
}
