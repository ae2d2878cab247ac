/* Mending a store from a .hec file. Later samples lean on the very bytes of an object, so a damaged one is made again
 * exactly, where it lies. That also mends all that leans on it, whether the file has those or not. */
#ifndef OPS_MEND_H
#define OPS_MEND_H

#include "shelf/store.h"

/* Mends each damaged object whose content the file has, under any name, and appends its id to `mended` in order. One
 * that does not come out as it was is left alone. All else must be committed, and the store's cohorts are closed. */
HC_MUST_CHECK hc_status hc_mend(hc_store *store, hc_store *file, hc_u64s *mended, hc_error *error);

/* For the repair of a store and of a file, which speak of a loss alike. */

/* What an item is called when nothing tells its name. */
void hc_name_lost_item(char name[HC_NAME_MAX + 1], uint64_t id);
/* `on_result` may be NULL. */
void hc_report_lost(hc_result_fn on_result, void *user, const char *name);

#endif
