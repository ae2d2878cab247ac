#include "ops/overwrite.h"

hc_status hc_overwrite(hc_store *store, const hc_item *item, hc_object_source source, hc_error *error) {
    HC_TRY(hc_refstore_overwrite(store->refstore, item, source, error));
    return hc_store_reopen(store, error);
}
