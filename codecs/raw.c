/* The packed symbols as they are. */
#include "codecs/table.h"

static hc_status encode(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    (void)context;
    hc_buffer_append(out, symbols.data, hc_symbols_size(symbols.count, symbols.bits));
    return hc_buffer_status(out, error);
}

static hc_status decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error) {
    (void)context;
    if (coded.size != hc_symbols_size(count, bits)) return hc_fail_damaged(error, "raw stream");
    if (coded.size) memcpy(out, coded.data, coded.size);
    return HC_OK;
}

const hc_codec hc_codec_raw = {HC_CODEC_RAW, "raw", 2 | 4 | 8, encode, decode};
