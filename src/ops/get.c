#include "cohort/open.h"
#include "ops/check.h"
#include "ops/many.h"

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
    HC_TRY(hc_shelf_indexed(store, name, &item, error));
    return blame(&item, hc_check_item(store, &item, "verifying", error), error);
}

hc_status hc_verify(hc_store *store, const char *name, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, verify(session, name, error));
}

typedef struct {
    hc_store *store;
    const char *const *names;
    hc_done_fn on_done;
    void *user;
    bool verifies;
} named;

static hc_status find_named(void *user, size_t index, hc_item *item, hc_error *error) {
    const named *self = user;
    return (self->verifies ? hc_shelf_indexed : hc_shelf_named)(self->store, self->names[index], item, error);
}

static bool pass_on(void *user, size_t index, const hc_error *failure) {
    const named *self = user;
    return self->on_done(self->user, index, failure);
}

static hc_status decode_named(hc_store *store, named list, size_t count, const hc_output *output, hc_error *error) {
    HC_TRY(hc_begin_reading(store, &list.store, error));
    hc_many many = {count, find_named, pass_on, &list, output, output ? "reading" : "verifying"};
    hc_status status = hc_decode_many(list.store, &many, error);
    if (status == HC_OK && !output) status = hc_shelf_check_index(list.store, error);
    return hc_end_reading(list.store, status);
}

hc_status hc_get_many(hc_store *store, const char *const *names, size_t count, const hc_output *output,
                      hc_done_fn on_done, void *user, hc_error *error) {
    return decode_named(store, (named){NULL, names, on_done, user, false}, count, output, error);
}

hc_status hc_verify_many(hc_store *store, const char *const *names, size_t count, hc_done_fn on_done, void *user,
                         hc_error *error) {
    return decode_named(store, (named){NULL, names, on_done, user, true}, count, NULL, error);
}
