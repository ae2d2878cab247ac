/* The binary range coder under every model. One hc_coder either encodes or decodes, through the same calls, so a
 * model is written once: it passes the value it knows (anything, when decoding) and goes on with the one returned. */
#ifndef CODECS_RANGE_H
#define CODECS_RANGE_H

#include "base/buffer.h"

/* A probability is that of a 1 bit, in 65536ths, from 1 to 65535. */
#define HC_PROBABILITY_BITS 16
#define HC_PROBABILITY_ONE (1U << HC_PROBABILITY_BITS)

typedef struct {
    uint64_t low; /* decoding: how far the coded number lies above the bottom of the range */
    uint64_t range;
    bool decoding;
    hc_buffer *out;
    size_t start;               /* of this coder's bytes in `out` */
    hc_bytes in;                /* what is still to be read; zeros follow it */
    struct hc_overlay *overlay; /* if not NULL, all nodes lie in it; see codecs/adaptive.h */
} hc_coder;

/* Adds one to the big-endian number in `out` from `start` on. */
void hc_coder_carry(hc_buffer *out, size_t start);
/* Ends the number in as few bytes as fix it. */
void hc_coder_flush(hc_buffer *out, size_t start, uint64_t low, uint64_t range);

HC_INLINE uint32_t hc_coder_next_word(hc_coder *coder) {
    uint32_t word = 0;
    if (HC_LIKELY(coder->in.size >= 4)) {
        word = __builtin_bswap32(hc_load32(coder->in.data));
        coder->in.data += 4;
        coder->in.size -= 4;
    } else {
        for (unsigned shift = 24; coder->in.size; shift -= 8, coder->in.size--)
            word |= (uint32_t)*coder->in.data++ << shift;
    }
    return word;
}

/* Appends to `out`; check that for failure after hc_coder_finish(). */
HC_INLINE hc_coder hc_coder_encoding(hc_buffer *out) {
    return (hc_coder){.range = UINT64_MAX, .out = out, .start = out->size};
}

HC_INLINE hc_coder hc_coder_decoding(hc_bytes in) {
    hc_coder coder = {.range = UINT64_MAX, .decoding = true, .in = in};
    coder.low = (uint64_t)hc_coder_next_word(&coder) << 32;
    coder.low |= hc_coder_next_word(&coder);
    return coder;
}

HC_INLINE void hc_coder_finish(hc_coder *coder) {
    if (!coder->decoding) hc_coder_flush(coder->out, coder->start, coder->low, coder->range);
}

/* Narrows the range to `size` values from `offset` on. */
HC_INLINE void hc_coder_narrow(hc_coder *coder, uint64_t offset, uint64_t size) {
    coder->range = size;
    if (coder->decoding) {
        coder->low -= offset;
    } else if (HC_UNLIKELY(__builtin_add_overflow(coder->low, offset, &coder->low))) {
        hc_coder_carry(coder->out, coder->start);
    }
    if (HC_LIKELY(size >> 32)) return;
    coder->range <<= 32;
    if (coder->decoding) {
        coder->low = coder->low << 32 | hc_coder_next_word(coder);
    } else {
        uint32_t word = __builtin_bswap32((uint32_t)(coder->low >> 32));
        hc_buffer_append(coder->out, &word, sizeof word);
        coder->low <<= 32;
    }
}

HC_INLINE unsigned hc_code_bit(hc_coder *coder, unsigned probability, unsigned bit) {
    uint64_t split = (coder->range >> HC_PROBABILITY_BITS) * probability;
    if (coder->decoding) bit = coder->low < split;
    uint64_t zero = (uint64_t)bit - 1; /* all ones for a 0 bit: these bits are too random to branch on */
    hc_coder_narrow(coder, split & zero, split + ((coder->range - 2 * split) & zero));
    return bit;
}

/* One of four values, whose shares run from bounds[value], with bounds[0] = 0, to the next. None may be empty. */
HC_INLINE unsigned hc_code_of_four(hc_coder *coder, const uint32_t bounds[5], unsigned value) {
    uint64_t step = coder->range / bounds[4];
    if (coder->decoding)
        value =
            0U + (coder->low >= step * bounds[1]) + (coder->low >= step * bounds[2]) + (coder->low >= step * bounds[3]);
    hc_coder_narrow(coder, step * bounds[value], step * (bounds[value + 1] - bounds[value]));
    return value;
}

/* One of `count` equally likely values, for a count of 1 to 65536. */
HC_INLINE unsigned hc_code_uniform(hc_coder *coder, unsigned count, unsigned value) {
    uint64_t step = coder->range / count;
    if (coder->decoding) value = (unsigned)hc_min(coder->low / step, count - 1);
    hc_coder_narrow(coder, step * value, step);
    return value;
}

/* The lowest `count` bits of `value`, as they are. */
HC_INLINE uint64_t hc_code_plain(hc_coder *coder, unsigned count, uint64_t value) {
    uint64_t result = 0;
    while (count) {
        unsigned width = count < 16 ? count : 16;
        count -= width;
        uint64_t step = coder->range >> width, piece = value >> count & hc_low_bits(width);
        if (coder->decoding) piece = hc_min(coder->low / step, hc_low_bits(width));
        hc_coder_narrow(coder, step * piece, step);
        result = result << width | piece;
    }
    return result;
}

/* Returns `call`, an inlined model that names its coder `local`. A local coder stays in registers, and one that is
 * known to decode loses its other half. */
#define HC_RETURN_CODED(coder, type, call)                                                                             \
    do {                                                                                                               \
        hc_coder local = *(coder);                                                                                     \
        type coded_ = local.decoding ? (local.decoding = true, (call)) : (local.decoding = false, (call));             \
        (coder)->low = local.low;                                                                                      \
        (coder)->range = local.range;                                                                                  \
        (coder)->in = local.in;                                                                                        \
        return coded_;                                                                                                 \
    } while (0)

#endif
