#include "ops/check.h"

#include "ops/cohort.h"
#include "ops/decoder.h"

static hc_status ignore_bytes(void *user, hc_bytes bytes, hc_error *error) {
    (void)user;
    (void)bytes;
    (void)error;
    return HC_OK;
}

hc_status hc_check_bytes(hc_store *store, const hc_item *item, hc_error *error) {
    return hc_shelf_copy(store, item, NULL, (hc_sink){ignore_bytes, NULL}, error);
}

static hc_status fail_support(const hc_item *support, hc_error *error) {
    const char *remedy = support->kind == HC_KIND_REFERENCE ? "get it now"
                         : support->removed                 ? "compact now"
                                                            : "rm that sample and compact now";
    return hc_fail(error, HC_ERR_DAMAGED,
                   "it leans on %s%s, which is damaged; only the cache still has what it needs, so import a backup of "
                   "that, or %s",
                   support->name, support->removed ? " (removed)" : "", remedy);
}

hc_status hc_check_supports(hc_store *store, uint64_t reference, uint64_t id, hc_error *error) {
    hc_cohort *cohort;
    hc_item item;
    HC_TRY(hc_cohort_of(store, reference, &cohort, error));
    for (uint64_t next = hc_max(cohort->verified + 1, reference); next < id; cohort->verified = next++) {
        HC_TRY(hc_shelf_item(store, next, &item, error));
        if (next != reference && (item.reference != reference || !hc_item_changes_cohort(&item))) continue;
        hc_status status = hc_check_bytes(store, &item, error);
        HC_TRY(status == HC_ERR_DAMAGED ? fail_support(&item, error) : status);
    }
    return HC_OK;
}

hc_status hc_check_item(hc_store *store, const hc_item *item, const char *task, hc_error *error) {
    HC_TRY(hc_decode_item(store, item, HC_DECODE_STORED, task, NULL, error));
    return item->reference && store->root->folder ? hc_check_supports(store, item->reference, item->id, error) : HC_OK;
}
