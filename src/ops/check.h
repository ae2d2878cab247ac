/* Whether what is stored can be trusted. Each gives HC_ERR_DAMAGED if not, even where the cache can still stand in. */
#ifndef OPS_CHECK_H
#define OPS_CHECK_H

#include "shelf/store.h"

/* Reads the item's own stored bytes against their checksums, and decodes nothing. */
HC_MUST_CHECK hc_status hc_check_bytes(hc_store *store, const hc_item *item, hc_error *error);

/* Decodes the item, and reads the bytes of all that it leans on where the cache could hide damage.
 * `task` is for reports of progress, and may be NULL. */
HC_MUST_CHECK hc_status hc_check_item(hc_store *store, const hc_item *item, const char *task, hc_error *error);

#endif
