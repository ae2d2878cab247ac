#include "codecs/binned/decode.h"

bool hc_binned_decode_portable(hc_binned_model *model, hc_bytes coded, uint8_t *out, size_t count) {
    return decode_all(model, coded, out, count);
}
