/* Samples that lean on one that is left out are coded again. That takes a store to lean on, so then all go through one
 * in a temporary folder. It only names the references. */
#include <errno.h>

#include "ops/export.h"

#include "archive/layout.h"
#include "base/spill.h"
#include "base/temporary.h"
#include "ops/transfer.h"

/* About the most that an item takes in the catalogue. */
#define ITEM_SIZE 100
/* The file's size can be foreseen only if its objects are this many times the catalogue, whose size is a guess. */
#define CATALOGUE_SHARE 16

static hc_status append(void *writer, hc_bytes bytes, hc_error *error) {
    return hc_archive_append(writer, bytes, error);
}

static hc_status add(void *writer, const hc_item *item, const hc_u64s *leans, hc_error *error) {
    return hc_archive_add(writer, item, leans, error);
}

static hc_status list_wanted(hc_store *store, const char *const *names, size_t count, hc_u64s *ids, hc_error *error) {
    /* Each name may bring its reference, and sorting takes as much room again. */
    if (!HC_SPILL_RESERVE(ids, 4 * count + 1)) return hc_fail_memory(error);
    for (size_t i = 0; i < count; i++) {
        hc_item item;
        HC_TRY(hc_shelf_named(store, names[i], &item, error));
        ids->at[ids->count++] = item.id;
        if (item.reference) ids->at[ids->count++] = item.reference;
    }
    ids->count = hc_sort_unique(ids->at, ids->at + ids->count, ids->count);
    return HC_OK;
}

static hc_status list_all(hc_store *store, hc_u64s *ids, hc_error *error) {
    hc_item item;
    for (uint64_t id = 1, count = hc_shelf_count(store); id <= count; id++) {
        HC_TRY(hc_shelf_leans(store, id, false, &item, NULL, error));
        if (!item.removed) HC_SPILL_PUSH(ids, id);
    }
    return ids->failed ? hc_fail_memory(error) : HC_OK;
}

static hc_status can_copy_all(hc_store *store, const hc_u64s *ids, bool *copyable, hc_error *error) {
    hc_transfer trial = {.from = store};
    hc_item item;
    hc_status status = HC_OK;
    *copyable = true;
    for (size_t i = 0; i < ids->count && *copyable && status == HC_OK; i++) {
        status = hc_transfer_look(&trial, ids->at[i], &item, copyable, error);
        if (status == HC_OK) status = hc_transfer_place(&trial, ids->at[i], i + 1, true, error);
    }
    hc_transfer_free(&trial);
    return status;
}

static hc_status stage_item(hc_transfer *t, uint64_t id, hc_error *error) {
    hc_item item;
    HC_TRY(hc_shelf_item(t->from, id, &item, error));
    if (item.kind != HC_KIND_REFERENCE) return hc_transfer_take(t, id, error);
    HC_TRY(hc_transfer_flush(t, error));
    item.id = ++t->count;
    item.external = true;
    item.legacy = false;
    item.stored_size = item.manifest_size = 0;
    HC_TRY(t->to.add(t->to.sink.user, &item, NULL, error));
    return hc_transfer_place(t, id, item.id, true, error);
}

static hc_status stage(hc_store *store, const hc_u64s *ids, bool is_partial, hc_store *staged, hc_error *error) {
    hc_transfer t = {store, staged, hc_store_destination(staged), "exporting", is_partial, .count = 0};
    hc_status status = HC_OK;
    for (size_t i = 0; i < ids->count && status == HC_OK; i++) status = stage_item(&t, ids->at[i], error);
    if (status == HC_OK) status = hc_transfer_flush(&t, error);
    hc_transfer_free(&t);
    return status;
}

/* Takes the samples from `staged`, unless that is NULL. */
static hc_status write_items(hc_store *store, const hc_u64s *ids, hc_store *staged, hc_archive_writer *writer,
                             hc_error *error) {
    hc_transfer own = {store, NULL, {{append, writer}, add}, "exporting", .count = 0}, others = own;
    hc_status status = HC_OK;
    others.from = staged;
    for (size_t i = 0; i < ids->count && status == HC_OK; i++) {
        hc_item item = {.external = true};
        own.count = others.count = i;
        if (staged) status = hc_shelf_leans(staged, i + 1, false, &item, NULL, error);
        if (status == HC_OK)
            status =
                item.external ? hc_transfer_take(&own, ids->at[i], error) : hc_transfer_take(&others, i + 1, error);
        if (status == HC_OK && staged && item.external) status = hc_transfer_place(&others, i + 1, i + 1, true, error);
    }
    hc_transfer_free(&own);
    hc_transfer_free(&others);
    return status == HC_OK ? hc_archive_finish(writer, error) : status;
}

/* The folder goes as soon as its table is open, so nothing is left however the process ends. */
static hc_status open_staging(hc_store *store, hc_store **staged, hc_error *error) {
    const char *parent = hc_temporary_folder();
    hc_path folder;
    int code = hc_path_join(&folder, parent, "hecate-XXXXXX");
    if (!code && !mkdtemp(folder.text)) code = errno;
    if (code) return hc_fail_system(error, code, "%s: cannot make a temporary folder; name another in TMPDIR", parent);
    hc_status status = hc_store_open_staging(staged, folder.text, store, error);
    (void)!hc_remove_tree(folder.text);
    return status;
}

/* 0 if it cannot be told. */
static hc_status foresee_size(hc_store *store, const hc_u64s *ids, hc_store *staged, uint64_t *size, hc_error *error) {
    uint64_t objects = 0, catalogue = ids->count * ITEM_SIZE;
    for (size_t i = 0; i < ids->count; i++) {
        hc_item item = {.external = true};
        if (staged) HC_TRY(hc_shelf_leans(staged, i + 1, false, &item, NULL, error));
        if (item.external) HC_TRY(hc_shelf_leans(store, ids->at[i], false, &item, NULL, error));
        if (item.legacy && item.kind == HC_KIND_REFERENCE) catalogue = UINT64_MAX / 2; /* it is coded again */
        objects += item.stored_size;
    }
    *size = catalogue < objects / CATALOGUE_SHARE
                ? (objects + catalogue) / HC_CHUNK_CONTENT * HC_CHUNK_SIZE + 2 * HC_CHUNK_SIZE
                : 0;
    return HC_OK;
}

hc_status hc_export_ids(hc_store *store, const hc_u64s *ids, bool is_partial, uint64_t parity, const hc_output *output,
                        hc_error *error) {
    hc_archive_writer *writer = NULL;
    hc_store *staged = NULL;
    bool copyable = true;
    uint64_t size = 0;
    hc_status status = can_copy_all(store, ids, &copyable, error);
    if (status == HC_OK && !copyable) status = open_staging(store, &staged, error);
    if (status == HC_OK && staged) status = stage(store, ids, is_partial, staged, error);
    if (status == HC_OK && parity) status = foresee_size(store, ids, staged, &size, error);
    if (status == HC_OK)
        status = hc_archive_create(&writer, output, (hc_protection){parity, size, store->workers}, error);
    if (status == HC_OK) status = write_items(store, ids, staged, writer, error);
    if (writer) hc_archive_writer_free(writer);
    hc_store_close(staged);
    return status;
}

hc_status hc_export_with(hc_store *store, const char *const *names, size_t count, const hc_export_options *options,
                         const hc_output *output, hc_error *error) {
    hc_store *session;
    hc_u64s ids = {0};
    HC_TRY(hc_begin_reading(store, &session, error));
    hc_status status = names ? list_wanted(session, names, count, &ids, error) : list_all(session, &ids, error);
    if (status == HC_OK)
        status = hc_export_ids(session, &ids, names != NULL, options ? options->parity : 0, output, error);
    HC_SPILL_FREE(&ids);
    return hc_end_reading(session, status);
}

hc_status hc_export(hc_store *store, const char *const *names, size_t count, const hc_output *output, hc_error *error) {
    return hc_export_with(store, names, count, NULL, output, error);
}
