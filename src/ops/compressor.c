/* Compressed output on a store's threads. An hc_bgzf is a compressor of that kind under another name. */
#include "fastx/wrap.h"
#include "shelf/store.h"

hc_status hc_compressor_open(hc_compressor **compressor, hc_store *store, hc_compression kind, const hc_output *output,
                             hc_error *error) {
    return hc_compressor_create(compressor, kind, store->workers, output, error);
}

hc_status hc_bgzf_open(hc_bgzf **bgzf, hc_store *store, const hc_output *output, hc_error *error) {
    hc_compressor *compressor;
    hc_status status = hc_compressor_open(&compressor, store, HC_COMPRESSION_GZIP, output, error);
    *bgzf = (hc_bgzf *)compressor;
    return status;
}

hc_output hc_bgzf_input(hc_bgzf *bgzf) { return hc_compressor_input((hc_compressor *)bgzf); }

hc_status hc_bgzf_finish(hc_bgzf *bgzf, hc_error *error) { return hc_compressor_finish((hc_compressor *)bgzf, error); }

void hc_bgzf_close(hc_bgzf *bgzf) { hc_compressor_close((hc_compressor *)bgzf); }
