#include "ops/swap.h"

#include "shelf/cache.h"

/* The cache goes first: were the swap cut short after it, nothing is lost, and nothing removed can outlive it. */
hc_status hc_swap_table(hc_store *store, hc_u64s *chains, hc_keeping keeping, uint64_t *other_names, hc_error *error) {
    HC_TRY(hc_folder_seize(store->folder, error));
    hc_release_all(store);
    hc_refstore_close(store->refstore);
    store->refstore = NULL;
    int code = keeping == HC_KEEP_NOTHING
                   ? hc_cache_drop(store->cache)
                   : hc_cache_purge(store->cache, chains->at, chains->count, keeping == HC_KEEP_COHORTS);
    hc_status status = code ? hc_fail_system(error, code, "%s: cannot clear it", store->cache)
                            : hc_folder_swap(store->folder, other_names, error);
    if (status == HC_OK) status = hc_store_reopen(store, error);
    hc_folder_share(store->folder);
    return status;
}
