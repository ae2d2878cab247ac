#include "ops/store.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "fastx/bgzf.h"
#include "ops/cohort.h"
#include "ops/jobs.h"

void hc_note(const hc_store *store, hc_note_kind kind, const char *format, ...) {
    if (!store->options.on_note) return;
    char message[HC_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    store->options.on_note(store->options.user, kind, message);
}

hc_status hc_report_progress(const hc_store *store, hc_progress progress, hc_error *error) {
    if (!store->options.on_progress || store->options.on_progress(store->options.user, &progress)) return HC_OK;
    return hc_fail(error, HC_ERR_CANCELLED, "cancelled");
}

static void note_wait(void *user, const char *what) {
    const hc_store *store = user;
    hc_note(store, HC_NOTE_INFO, "%s: waiting for %s to finish", store->folder.path.text, what);
}

static hc_store *create_handle(const hc_store_options *options, hc_workers *workers) {
    hc_store *store = calloc(1, sizeof *store);
    if (!store) return NULL;
    if (options) store->options = *options;
    store->cpu = hc_cpu_detect();
    store->folder.fd = store->folder.writer_fd = -1;
    store->borrows_workers = workers != NULL;
    store->workers =
        workers ? workers : hc_workers_create(store->options.threads ? store->options.threads : hc_cpu_count());
    if (store->workers) return store;
    free(store);
    return NULL;
}

static hc_status finish_opening(hc_store **store, hc_status status) {
    if (status == HC_OK) return HC_OK;
    hc_store_close(*store);
    *store = NULL;
    return status;
}

hc_status hc_store_open(hc_store **store, const char *path, const hc_store_options *options, hc_error *error) {
    hc_store *self = *store = create_handle(options, NULL);
    if (!self) return hc_fail_memory(error);
    if (!path) {
        self->options.mode = HC_OPEN_READ;
        return HC_OK;
    }
    self->cache = self->folder.cache.text;
    hc_status status = hc_folder_open(&self->folder, path, self->options.mode, note_wait, self, error);
    if (status == HC_OK) status = hc_store_reopen(self, error);
    if (status == HC_OK && self->options.mode != HC_OPEN_READ) hc_temporary_sweep(self->cache);
    return finish_opening(store, status);
}

static hc_status open_file(hc_store **store, const char *path, hc_error *error) {
    if (!*store) return hc_fail_memory(error);
    (*store)->options.mode = HC_OPEN_READ;
    (void)snprintf((*store)->folder.path.text, sizeof(hc_path), "%s", path);
    return finish_opening(store, hc_archive_open(&(*store)->archive, path, error));
}

hc_status hc_store_open_file(hc_store **store, const char *path, const hc_store_options *options, hc_error *error) {
    *store = create_handle(options, NULL);
    if (*store && options && options->reference_store && !((*store)->host_path = strdup(options->reference_store)))
        return finish_opening(store, hc_fail_memory(error));
    return open_file(store, path, error);
}

hc_status hc_store_open_beside(hc_store **store, const char *path, hc_store *host, hc_error *error) {
    *store = create_handle(&host->options, host->workers);
    HC_TRY(open_file(store, path, error));
    (*store)->host = host;
    (*store)->cache = host->cache;
    return HC_OK;
}

hc_status hc_store_resolve(hc_store *store, const hc_item *external, hc_item *item, hc_error *error) {
    item->id = 0;
    if (!store->host && store->host_path) {
        hc_status status = hc_store_open(&store->host, store->host_path, &store->options, error);
        if (status != HC_OK && status != HC_ERR_NOT_FOUND) return status;
    }
    if (store->host) HC_TRY(hc_shelf_twin(store->host, external, item, error));
    if (item->id && item->chain == external->chain && item->pooled == external->pooled) return HC_OK;
    return hc_fail(error, HC_ERR_NOT_FOUND,
                   "it needs the reference %s (%" PRIu64 " bytes, XXH3 %016" PRIx64
                   "), which is not in %s; add it with "
                   "add-ref, or name a store that has it with --store",
                   external->name, external->size, external->checksum,
                   store->host        ? store->host->folder.path.text
                   : store->host_path ? store->host_path
                                      : "the file");
}

void hc_store_close(hc_store *store) { /* NOLINT(misc-no-recursion): a host has no host */
    if (!store) return;
    hc_cohorts_close(store);
    hc_jobs_free(store);
    bool unused = !store->refstore || hc_refstore_next_id(store->refstore) == 1;
    hc_refstore_close(store->refstore);
    hc_archive_close(store->archive);
    if (store->host_path) hc_store_close(store->host);
    free(store->host_path);
    hc_folder_close(&store->folder, unused);
    if (!store->borrows_workers) hc_workers_free(store->workers);
    free(store);
}

hc_status hc_require_writable(hc_store *store, hc_error *error) {
    hc_item item;
    if (store->options.mode != HC_OPEN_READ) return hc_shelf_find(store, "", &item, error); /* fails if it is closed */
    return hc_fail(error, HC_ERR_ARGUMENT, "%s is open for reading only", store->folder.path.text);
}

hc_status hc_store_reopen(hc_store *store, hc_error *error) {
    hc_cohorts_close(store);
    hc_refstore_close(store->refstore);
    store->uncommitted = false;
    return hc_refstore_open(&store->refstore, store->folder.path.text, store->options.mode != HC_OPEN_READ, error);
}

hc_status hc_store_settle(hc_store *store, hc_status status) {
    hc_error later; /* a store that stays closed says so at its next use */
    if (status != HC_OK) (void)!hc_store_reopen(store, &later);
    return status;
}

hc_status hc_store_commit(hc_store *store, hc_error *error) {
    HC_TRY(hc_refstore_commit(store->refstore, error));
    if (store->folder.is_new && hc_refstore_next_id(store->refstore) > 1) {
        store->folder.is_new = false;
        int code = hc_sync_folder(store->folder.path.text);
        if (code) return hc_fail_system(error, code, "%s: cannot write the store", store->folder.path.text);
    }
    store->uncommitted = false;
    hc_cohorts_save(store);
    return HC_OK;
}

hc_status hc_bgzf_open(hc_bgzf **bgzf, hc_store *store, const hc_output *output, hc_error *error) {
    return hc_bgzf_create(bgzf, store->workers, output, error);
}
