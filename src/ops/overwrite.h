/* Writing a damaged object's own bytes over it. */
#ifndef OPS_OVERWRITE_H
#define OPS_OVERWRITE_H

#include "ops/store.h"

/* All else must be committed. It opens the store afresh, so that no cohort or session keeps what it made of the damage.
 */
HC_MUST_CHECK hc_status hc_overwrite(hc_store *store, const hc_item *item, hc_object_source source, hc_error *error);

#endif
