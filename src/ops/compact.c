/* A new table is written beside the old, and takes its place in one rename. */
#include "ops/swap.h"
#include "ops/transfer.h"

static hc_status take_all(hc_transfer *transfer, hc_error *error) {
    hc_item item;
    for (uint64_t id = 1, count = hc_shelf_count(transfer->from), committed = 0; id <= count; id++) {
        HC_TRY(hc_shelf_leans(transfer->from, id, false, &item, NULL, error));
        if (!item.removed) HC_TRY(hc_transfer_take(transfer, id, error));
        if (transfer->waiting.count || transfer->count - committed < HC_ITEMS_PER_COMMIT) continue;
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

static hc_status swap(hc_store *store, survey *found, bool drop_cache, hc_error *error) {
    uint64_t other_names = 0;
    hc_keeping keeping = drop_cache                         ? HC_KEEP_NOTHING
                         : found->removes || found->recodes ? HC_KEEP_REFERENCES
                                                            : HC_KEEP_COHORTS;
    hc_status status = hc_swap_table(store, &found->chains, keeping, &other_names, error);
    if (other_names && found->removes)
        hc_note(store, HC_NOTE_WARNING,
                "%s: its old data has a hard link elsewhere, which still holds what was removed; delete that too",
                store->path);
    if (status == HC_OK && hc_folder_has_aside(store->folder))
        hc_note(store, HC_NOTE_WARNING,
                "%s.damaged, which repair kept aside, may hold what was removed; delete that too",
                store->folder->data.text);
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
