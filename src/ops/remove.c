/* Changes to the catalogue alone. */
#include "fastx/name.h"
#include "shelf/store.h"

static hc_status check_unused(hc_store *store, const hc_item *reference, hc_error *error) {
    for (hc_item item = *reference;;) {
        HC_TRY(hc_shelf_next(store, item.id, &item, error));
        if (!item.id) return HC_OK;
        if (item.reference == reference->id && !item.removed)
            return hc_fail(error, HC_ERR_IN_USE, "%s is the reference of %s; remove its samples first, or with it",
                           reference->name, item.name);
    }
}

static hc_status remove_all(hc_store *store, const char *const *names, size_t count, hc_u64s *ids, hc_error *error) {
    hc_item item;
    for (size_t i = 0; i < count; i++) {
        HC_TRY(hc_shelf_named(store, names[i], &item, error));
        HC_PUSH(ids, item.id);
    }
    if (ids->failed) return hc_fail_memory(error);
    for (hc_kind kind = HC_KIND_SAMPLE; kind <= HC_KIND_REFERENCE; kind++) {
        for (size_t i = 0; i < count; i++) {
            HC_TRY(hc_shelf_item(store, ids->at[i], &item, error));
            if (item.kind != kind) continue;
            if (kind == HC_KIND_REFERENCE) HC_TRY(check_unused(store, &item, error));
            item.removed = true;
            HC_TRY(hc_refstore_change(store->refstore, &item, error));
        }
    }
    hc_release(store, HC_HELD_FAMILIES); /* which have them as not removed */
    return hc_store_commit(store, error);
}

hc_status hc_remove(hc_store *store, const char *const *names, size_t count, hc_error *error) {
    HC_TRY(hc_begin_writing(store, error));
    hc_u64s ids = {0};
    hc_status status = remove_all(store, names, count, &ids, error);
    HC_ARRAY_FREE(&ids);
    return hc_end_writing(store, status);
}

static hc_status rename_item(hc_store *store, const char *from, const char *to, hc_error *error) {
    hc_item item, other;
    HC_TRY(hc_shelf_named(store, from, &item, error));
    HC_TRY(hc_name_check(hc_text_bytes(to), error));
    HC_TRY(hc_shelf_find(store, to, &other, error));
    if (other.id == item.id) return HC_OK;
    if (other.id || !hc_item_set_name(&item, hc_text_bytes(to)))
        return hc_fail(error, HC_ERR_EXISTS, "the name '%s' is taken; rm that first, or choose another", to);
    HC_TRY(hc_refstore_change(store->refstore, &item, error));
    return hc_store_commit(store, error);
}

hc_status hc_rename(hc_store *store, const char *from, const char *to, hc_error *error) {
    HC_TRY(hc_begin_writing(store, error));
    return hc_end_writing(store, rename_item(store, from, to, error));
}
