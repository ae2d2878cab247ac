#define HC_LANES_AVX2
#include "codecs/binned/decode.h"

#if HC_HAVE_AVX2
HC_AVX2 bool hc_binned_decode_avx2(hc_binned_model *model, hc_bytes coded, uint8_t *out, size_t count) {
    return decode_all(model, coded, out, count);
}
#endif
