/* The .hec files that a store is mended from, searched by content. What cannot be read of them is passed over. */
#ifndef OPS_BACKUPS_H
#define OPS_BACKUPS_H

#include "base/sort.h"
#include "shelf/store.h"

typedef struct {
    hc_store *file;
    HC_ARRAY(hc_pair) contents; /* each item's checksum and id, sorted */
} hc_backup;

/* Its `file` is set, and the rest zeroed. */
HC_MUST_CHECK hc_status hc_backup_list(hc_backup *backup, hc_error *error);

/* Goes through the items that have a checksum, from *next on, which starts as 0. */
bool hc_backup_next(const hc_backup *backup, uint64_t checksum, size_t *next, hc_item *item);

/* Whether the two may have the very same object. */
bool hc_same_shape(const hc_item *a, const hc_item *b);

#endif
