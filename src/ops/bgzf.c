#include "fastx/bgzf.h"

#include "shelf/store.h"

hc_status hc_bgzf_open(hc_bgzf **bgzf, hc_store *store, const hc_output *output, hc_error *error) {
    return hc_bgzf_create(bgzf, store->workers, output, error);
}
