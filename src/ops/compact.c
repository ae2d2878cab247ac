/* A new table is written beside the old, and takes its place in one rename. */
#include "ops/cache.h"
#include "ops/cohort.h"
#include "ops/rewrite.h"

/* Items are small, and a transaction's pages stay in memory. */
#define ITEMS_PER_COMMIT 16384

static hc_status add(void *staged, const hc_item *item, hc_error *error) {
    HC_TRY(hc_refstore_end_object(staged, error));
    HC_TRY(hc_refstore_save(staged, item, error));
    return item->id % ITEMS_PER_COMMIT ? HC_OK : hc_refstore_commit(staged, error);
}

static hc_status stage(hc_store *store, hc_error *error) {
    hc_refstore *staged;
    HC_TRY(hc_folder_stage(store->folder, error));
    HC_TRY(hc_refstore_open(&staged, store->folder->staging.text, true, error));
    hc_status status = hc_rewrite(store, NULL, &(hc_destination){hc_refstore_sink(staged), add, "compacting"}, error);
    if (status == HC_OK) status = hc_refstore_commit(staged, error);
    hc_refstore_close(staged);
    return status;
}

typedef struct {
    hc_u64s chains; /* of the references that stay */
    bool removes;
} survey;

static hc_status look_over(hc_store *store, survey *found, hc_error *error) {
    for (hc_item item = {0};;) {
        HC_TRY(hc_shelf_next(store, item.id, &item, error));
        if (!item.id) return found->chains.failed ? hc_fail_memory(error) : HC_OK;
        found->removes |= item.removed;
        if (item.kind == HC_KIND_REFERENCE && !item.removed) HC_PUSH(&found->chains, item.chain);
    }
}

/* The cache goes first: were the swap cut short after it, nothing is lost, and nothing removed can outlive it. */
static hc_status swap(hc_store *store, survey *found, bool drop_cache, hc_error *error) {
    HC_TRY(hc_folder_seize(store->folder, error));
    hc_cohorts_close(store);
    hc_refstore_close(store->refstore);
    store->refstore = NULL;
    uint64_t other_names = 0;
    int code = drop_cache ? hc_cache_drop(store->cache)
                          : hc_cache_purge(store->cache, found->chains.at, found->chains.count, !found->removes);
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

static hc_status warm_cache(hc_store *store, hc_error *error) {
    for (hc_item item = {0};;) {
        hc_cohort *cohort;
        hc_epoch tip;
        HC_TRY(hc_shelf_next_reference(store, item.id, &item, error));
        if (!item.id) return HC_OK;
        HC_TRY(hc_cohort_of(store, item.id, &cohort, error));
        HC_TRY(hc_cohort_latest(cohort, &tip, NULL, error));
        hc_cohorts_close(store);
    }
}

hc_status hc_compact(hc_store *store, bool drop_cache, hc_error *error) {
    HC_TRY(hc_begin_writing(store, error));
    survey found = {0};
    hc_status status = look_over(store, &found, error);
    if (status == HC_OK) status = stage(store, error);
    if (status == HC_OK) status = swap(store, &found, drop_cache, error);
    if (status == HC_OK && found.removes && !drop_cache) status = warm_cache(store, error);
    /* Without the claim, the folder may be another writer's by now. */
    if (hc_claim_held(store->folder->claim)) (void)!hc_remove_tree(store->folder->staging.text);
    HC_ARRAY_FREE(&found.chains);
    return hc_end_writing(store, status);
}
