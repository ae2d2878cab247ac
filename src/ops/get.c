#include "ops/check.h"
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

static hc_status verify(hc_store *store, const char *name, hc_error *error) {
    hc_item item;
    HC_TRY(hc_shelf_named(store, name, &item, error));
    return blame(&item, hc_check_item(store, &item, "verifying", error), error);
}

hc_status hc_verify(hc_store *store, const char *name, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, verify(session, name, error));
}
