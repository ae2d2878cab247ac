#include "shelf/store.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "base/owner.h"
#include "base/temporary.h"

void hc_note(const hc_store *store, hc_note_kind kind, const char *format, ...) {
    if (!store->options.on_note) return;
    char message[HC_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    store->options.on_note(store->options.user, kind, message);
}

void hc_warn_of_healing(hc_store *root) {
    if (!root->archive) return;
    pthread_mutex_lock(&root->mutex);
    bool warns = !root->warned && hc_archive_healed(root->archive);
    root->warned |= warns;
    pthread_mutex_unlock(&root->mutex);
    if (warns)
        hc_note(root, HC_NOTE_WARNING, "%s is damaged, and its parity has stood in; run repair --file", root->path);
}

hc_status hc_report_progress(const hc_store *store, hc_progress progress, hc_error *error) {
    if (!store->options.on_progress || store->options.on_progress(store->options.user, &progress)) return HC_OK;
    return hc_fail(error, HC_ERR_CANCELLED, "cancelled");
}

static void note_wait(void *store, const char *message) { hc_note(store, HC_NOTE_INFO, "%s", message); }

static hc_status finish_opening(hc_store **store, hc_status status) {
    if (status == HC_OK) return HC_OK;
    hc_store_close(*store);
    *store = NULL;
    return status;
}

static hc_status create_root(hc_store **store, const char *path, const hc_store_options *options, hc_workers *workers,
                             hc_error *error) {
    hc_store *self = *store = malloc(sizeof *self);
    if (!self) return hc_fail_memory(error);
    *self = (hc_store){.cpu = hc_cpu_detect(),
                       .workers = workers,
                       .root = self,
                       .access = PTHREAD_RWLOCK_INITIALIZER,
                       .mutex = HC_BUSY_MUTEX,
                       .borrows_workers = workers != NULL};
    if (options) self->options = *options;
    if (!workers) self->workers = hc_workers_create(self->options.threads ? self->options.threads : hc_cpu_count());
    self->path = self->own_path = strdup(path);
    return self->workers && self->path ? HC_OK : finish_opening(store, hc_fail_memory(error));
}

static hc_status open_folder(hc_store *store, hc_error *error) {
    hc_folder *folder = malloc(sizeof *folder);
    hc_status status =
        folder ? hc_folder_open(folder, store->path, store->options.mode, (hc_listener){note_wait, store}, error)
               : hc_fail_memory(error);
    if (status != HC_OK) {
        free(folder);
        return status;
    }
    store->folder = folder;
    store->cohorts = store->cache = folder->cache.text;
    if (store->options.mode != HC_OPEN_READ) hc_temporary_sweep(store->cache);
    return HC_OK;
}

hc_status hc_store_open(hc_store **store, const char *path, const hc_store_options *options, hc_error *error) {
    HC_TRY(create_root(store, path ? path : "the empty store", options, NULL, error));
    if (!path) (*store)->options.mode = HC_OPEN_READ;
    if (!path) return HC_OK;
    HC_TRY(finish_opening(store, open_folder(*store, error)));
    return finish_opening(store, hc_store_reopen(*store, error));
}

hc_status hc_store_lock(hc_store **store, const char *path, const hc_store_options *options, hc_error *error) {
    hc_path data;
    HC_TRY(create_root(store, path, options, NULL, error));
    /* A file that has been cut to nothing is a store too. */
    bool has_data = !hc_path_join(&data, path, HC_DATA_FILE) && access(data.text, F_OK) == 0;
    (*store)->options.mode = has_data ? HC_OPEN_CREATE : HC_OPEN_WRITE;
    HC_TRY(finish_opening(store, open_folder(*store, error)));
    (*store)->folder->is_new = false;
    return HC_OK;
}

static hc_status open_file(hc_store **store, hc_error *error) {
    (*store)->options.mode = HC_OPEN_READ;
    return finish_opening(store, hc_archive_open(&(*store)->archive, (*store)->path, error));
}

hc_status hc_store_open_file(hc_store **store, const char *path, const hc_store_options *options, hc_error *error) {
    HC_TRY(create_root(store, path, options, NULL, error));
    if (options && options->reference_store && !((*store)->host_path = strdup(options->reference_store)))
        return finish_opening(store, hc_fail_memory(error));
    return open_file(store, error);
}

hc_status hc_store_open_beside(hc_store **store, const char *path, hc_store *host, hc_error *error) {
    HC_TRY(create_root(store, path, &host->options, host->workers, error));
    (*store)->host = host;
    (*store)->cache = host->cache;
    return open_file(store, error);
}

hc_status hc_store_open_staging(hc_store **store, const char *folder, hc_store *host, hc_error *error) {
    HC_TRY(create_root(store, folder, &host->options, host->workers, error));
    (*store)->options.mode = HC_OPEN_WRITE;
    (*store)->host = host;
    (*store)->cache = host->cache;
    return finish_opening(store, hc_store_reopen(*store, error));
}

/* A session gets a session of the root's host, and keeps it. */
static hc_status find_host(hc_store *store, hc_error *error) {
    hc_store *root = store->root;
    pthread_mutex_lock(&root->mutex);
    hc_status status =
        root->host || !root->host_path ? HC_OK : hc_store_open(&root->host, root->host_path, &root->options, error);
    if (root->host && !store->host) {
        store->host = store->workers ? hc_session_take(root->host->root) : hc_session_take_quiet(root->host->root);
        if (!store->host) status = hc_fail_memory(error);
    }
    pthread_mutex_unlock(&root->mutex);
    return status == HC_ERR_NOT_FOUND ? HC_OK : status;
}

hc_status hc_store_resolve(hc_store *store, const hc_item *external, hc_item *item, hc_error *error) {
    item->id = 0;
    HC_TRY(find_host(store, error));
    if (store->host) HC_TRY(hc_shelf_twin(store->host, external, item, error));
    if (item->id && item->chain == external->chain && item->pooled == external->pooled) return HC_OK;
    const char *place = store->host ? store->host->path : store->root->host_path;
    return hc_fail(error, HC_ERR_NOT_FOUND,
                   "it needs the reference %s (%" PRIu64 " bytes, XXH3 %016" PRIx64 "), which is not in %s; "
                   "add it with add-ref, or name a store that has it with --store",
                   external->name, external->size, external->checksum, place ? place : "the file");
}

hc_status hc_shelf_home(hc_store *store, const hc_item *reference, hc_store **home, hc_item *original,
                        hc_error *error) {
    if (reference->kind != HC_KIND_REFERENCE) return hc_fail_damaged(error, "catalogue");
    *original = *reference;
    for (*home = store; original->external; *home = (*home)->host)
        HC_TRY(hc_store_resolve(*home, reference, original, error));
    return HC_OK;
}

void hc_store_close(hc_store *store) { /* NOLINT(misc-no-recursion): a host has no host */
    if (!store) return;
    hc_warn_of_healing(store);
    hc_sessions_free(store, true);
    hc_release_all(store);
    bool unused = !store->refstore || hc_refstore_next_id(store->refstore) == 1;
    hc_refstore_close(store->refstore);
    hc_archive_close(store->archive);
    if (store->host_path) hc_store_close(store->host);
    if (store->folder) hc_folder_close(store->folder, unused);
    if (!store->borrows_workers) hc_workers_free(store->workers);
    free(store->folder);
    free(store->host_path);
    free(store->own_path);
    free(store);
}

hc_status hc_store_reopen(hc_store *store, hc_error *error) {
    hc_sessions_free(store, false);
    hc_release_all(store);
    hc_refstore_close(store->refstore);
    store->uncommitted = false;
    HC_TRY(hc_refstore_open(&store->refstore, store->path, store->options.mode != HC_OPEN_READ, error));
    if (store->folder) hc_refstore_heed(store->refstore, store->folder->claim);
    return HC_OK;
}

hc_status hc_store_commit(hc_store *store, hc_error *error) {
    HC_TRY(hc_refstore_commit(store->refstore, error));
    if (store->folder && store->folder->is_new && hc_refstore_next_id(store->refstore) > 1) {
        store->folder->is_new = false;
        int code = hc_sync_folder(store->path);
        if (code) return hc_fail_system(error, code, "%s: cannot write the store", store->path);
    }
    store->uncommitted = false;
    return HC_OK;
}
