/* Writing a damaged object's own bytes over it. Sound rows stay as they are, so a reader beside it sees no change, and
 * a crash leaves no more damage than there was. */
#ifndef OPS_OVERWRITE_H
#define OPS_OVERWRITE_H

#include "ops/store.h"

typedef struct {
    /* Replaces the content of `out` with bytes of the object. It cannot use the store. */
    hc_status (*read)(void *user, uint64_t offset, size_t size, hc_buffer *out, hc_error *error);
    void *user;
} hc_object_source;

/* All else must be committed. It opens the store's table afresh, and so closes its cohorts. */
HC_MUST_CHECK hc_status hc_overwrite(hc_store *store, const hc_item *item, hc_object_source source, hc_error *error);

#endif
