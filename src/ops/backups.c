#include "ops/backups.h"

hc_status hc_backup_list(hc_backup *backup, hc_error *error) {
    hc_item item;
    for (uint64_t id = 1, count = hc_shelf_count(backup->file); id <= count; id++) {
        hc_status status = hc_shelf_item(backup->file, id, &item, error);
        if (status != HC_OK && status != HC_ERR_DAMAGED) return status;
        if (status == HC_OK) HC_PUSH(&backup->contents, (hc_pair){item.checksum, id});
    }
    if (backup->contents.failed || !HC_RESERVE(&backup->contents, backup->contents.count + 1))
        return hc_fail_memory(error);
    hc_sort_pairs(backup->contents.at, HC_END(&backup->contents), backup->contents.count);
    return HC_OK;
}

bool hc_backup_next(const hc_backup *backup, uint64_t checksum, size_t *next, hc_item *item) {
    hc_error ignored;
    size_t first = hc_lower_bound(backup->contents.at, backup->contents.count, sizeof(hc_pair), checksum);
    while (first + *next < backup->contents.count && backup->contents.at[first + *next].key == checksum)
        if (hc_shelf_item(backup->file, backup->contents.at[first + (*next)++].value, item, &ignored) == HC_OK)
            return true;
    return false;
}

bool hc_same_shape(const hc_item *a, const hc_item *b) {
    return hc_item_same_file(a, b) && a->kind == b->kind && a->level == b->level && !a->reference == !b->reference &&
           a->stored_size == b->stored_size && a->manifest_size == b->manifest_size && a->joins == b->joins &&
           a->pooled == b->pooled && (!a->reference || a->legacy == b->legacy) && a->part_size == b->part_size &&
           a->lane_size == b->lane_size && a->donors == b->donors &&
           (a->kind == HC_KIND_SAMPLE || a->chain == b->chain);
}
