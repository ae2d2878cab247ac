#include "ops/check.h"

#include "cohort/open.h"
#include "format1/history.h"
#include "item/reference.h"

hc_status hc_check_bytes(hc_store *store, const hc_item *item, hc_error *error) {
    return hc_shelf_copy(store, item, NULL, hc_hasher_sink(NULL), error);
}

static hc_status fail_support(hc_store *store, uint64_t id, hc_error *error) {
    hc_item support;
    HC_TRY(hc_shelf_item(store, id, &support, error));
    const char *remedy = support.kind == HC_KIND_REFERENCE ? "get it now"
                         : support.removed                 ? "compact now"
                                                           : "rm that sample and compact now";
    return hc_fail(error, HC_ERR_DAMAGED,
                   "it leans on %s%s, which is damaged; only the cache still has what it needs, so import a backup of "
                   "that, or %s",
                   support.name, support.removed ? " (removed)" : "", remedy);
}

/* A handle reads each once. */
static hc_status check_supports(hc_store *store, const hc_item *item, hc_error *error) {
    hc_reference *reference;
    uint64_t damaged = item->reference;
    HC_TRY(hc_reference_of(store, item->reference, &reference, error));
    hc_status status = reference->verified ? HC_OK : hc_check_bytes(store, &reference->item, error);
    reference->verified = status == HC_OK;
    if (status == HC_OK && item->legacy) status = hc_history_check(store, item, &damaged, error);
    return status == HC_ERR_DAMAGED ? fail_support(store, damaged, error) : status;
}

hc_status hc_check_item(hc_store *store, const hc_item *item, const char *task, hc_error *error) {
    HC_TRY(hc_decode_item(store, item, HC_DECODE_STORED, task, NULL, error));
    if (hc_item_has_lane(item)) HC_TRY(hc_check_bytes(store, item, error)); /* decoding need not read all of a part */
    return item->reference && store->root->folder ? check_supports(store, item, error) : HC_OK;
}
