/* Between an item and the entry that a program sees. */
#ifndef OPS_ENTRY_H
#define OPS_ENTRY_H

#include "shelf/store.h"

/* Its strings are the item's. */
hc_entry hc_entry_of(hc_store *store, const hc_item *item, const char *reference);

/* Finds the item, even if it has been renamed or removed since. */
HC_MUST_CHECK hc_status hc_item_of_entry(hc_store *store, const hc_entry *entry, hc_item *item, hc_error *error);

#endif
