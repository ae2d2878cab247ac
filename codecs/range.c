#include "codecs/range.h"

void hc_coder_carry(hc_buffer *out, size_t start) {
    for (size_t i = out->size; i > start && ++out->data[i - 1] == 0;) i--;
}

void hc_coder_flush(hc_buffer *out, size_t start, uint64_t low, uint64_t range) {
    /* The decoder reads zeros past the end, so take the number in the range that ends in the most zero bytes. */
    unsigned spare = 64;
    while ((-low & hc_low_bits(spare)) >= range) spare -= 8;
    if (__builtin_add_overflow(low, -low & hc_low_bits(spare), &low)) hc_coder_carry(out, start);
    hc_buffer_put_u64(out, __builtin_bswap64(low));
    while (out->size > start && out->data[out->size - 1] == 0) out->size--;
}
