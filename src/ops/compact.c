/* A new table is written beside the old, and takes its place in one rename. */
#include "ops/transfer.h"
#include "shelf/cache.h"

/* A table keeps on the heap what has not been committed. */
#define MOST_UNCOMMITTED 4096

static hc_status take_all(hc_transfer *transfer, hc_error *error) {
    hc_item item;
    for (uint64_t id = 1, count = hc_shelf_count(transfer->from), committed = 0; id <= count; id++) {
        HC_TRY(hc_shelf_leans(transfer->from, id, false, &item, NULL, error));
        if (!item.removed) HC_TRY(hc_transfer_take(transfer, id, error));
        if (transfer->waiting.count || transfer->count - committed < MOST_UNCOMMITTED) continue;
        HC_TRY(hc_store_commit(transfer->target, error));
        hc_cohorts_save(transfer->target, HC_SAVED_EVERY);
        committed = transfer->count;
    }
    HC_TRY(hc_transfer_flush(transfer, error));
    return hc_store_commit(transfer->target, error);
}

static hc_status stage(hc_store *store, bool repack, hc_error *error) {
    hc_store *staged;
    HC_TRY(hc_folder_stage(store->folder, error));
    HC_TRY(hc_store_open_staging(&staged, store->folder->staging.text, store, error));
    staged->cohorts = store->folder->staging.text;
    hc_transfer transfer = {
        store,           staged, hc_store_destination(staged), repack ? "repacking" : "compacting", .afresh = repack,
        .lavish = repack};
    hc_status status = take_all(&transfer, error);
    hc_transfer_free(&transfer);
    hc_store_close(staged);
    return status;
}

typedef struct {
    hc_u64s chains; /* of the references that stay */
    bool removes;
    bool recodes;
} survey;

static hc_status look_over(hc_store *store, survey *found, hc_error *error) {
    for (hc_item item = {0};;) {
        HC_TRY(hc_shelf_next(store, item.id, &item, error));
        if (!item.id) return found->chains.failed ? hc_fail_memory(error) : HC_OK;
        found->removes |= item.removed;
        found->recodes |= item.legacy;
        if (item.kind == HC_KIND_REFERENCE && !item.removed) HC_PUSH(&found->chains, item.chain);
    }
}

/* The cache goes first: were the swap cut short after it, nothing is lost, and nothing removed can outlive it. */
static hc_status swap(hc_store *store, survey *found, bool drop_cache, hc_error *error) {
    HC_TRY(hc_folder_seize(store->folder, error));
    hc_release_all(store);
    hc_refstore_close(store->refstore);
    store->refstore = NULL;
    uint64_t other_names = 0;
    int code = drop_cache ? hc_cache_drop(store->cache)
                          : hc_cache_purge(store->cache, found->chains.at, found->chains.count,
                                           !found->removes && !found->recodes);
    hc_status status = code ? hc_fail_system(error, code, "%s: cannot clear it", store->cache)
                            : hc_folder_swap(store->folder, &other_names, error);
    if (status == HC_OK && other_names && found->removes)
        hc_note(store, HC_NOTE_WARNING,
                "%s: its old data has a hard link elsewhere, which still holds what was removed; delete that too",
                store->path);
    if (status == HC_OK) status = hc_store_reopen(store, error);
    hc_folder_share(store->folder);
    return status;
}

static hc_status rewrite(hc_store *store, bool repack, bool drop_cache, hc_error *error) {
    HC_TRY(hc_begin_writing(store, error));
    survey found = {.recodes = repack};
    hc_status status = look_over(store, &found, error);
    if (status == HC_OK) status = stage(store, repack, error);
    if (status == HC_OK) status = swap(store, &found, drop_cache, error);
    /* Without the claim, the folder may be another writer's by now. */
    if (hc_claim_held(store->folder->claim)) (void)!hc_remove_tree(store->folder->staging.text);
    HC_ARRAY_FREE(&found.chains);
    return hc_end_writing(store, status);
}

hc_status hc_compact(hc_store *store, bool drop_cache, hc_error *error) {
    return rewrite(store, false, drop_cache, error);
}

hc_status hc_repack(hc_store *store, bool drop_cache, hc_error *error) {
    return rewrite(store, true, drop_cache, error);
}
