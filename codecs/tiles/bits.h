/* Fields of bits, the first in the lowest bit of the first byte. Zeros follow the end, so none are stored there. */
#ifndef CODECS_TILES_BITS_H
#define CODECS_TILES_BITS_H

#include "base/buffer.h"

/* A number is its high part in unary and its low bits as they are. From this on, the high part is in Elias gamma. */
#define HC_UNARY_LIMIT 8U
#define HC_GAMMA_LIMIT 24U

typedef struct {
    hc_buffer bytes;
    uint64_t count;
} hc_bit_writer;

typedef struct {
    hc_bytes bytes; /* followed by HC_SLACK readable ones */
    uint64_t at;
} hc_bit_reader;

HC_INLINE uint64_t hc_fold_sign(int64_t value) { return (uint64_t)(value > 0 ? 2 * value - 1 : -2 * value); }
HC_INLINE int64_t hc_unfold_sign(uint64_t value) { return (int64_t)((value + 1) / 2) * (value & 1 ? 1 : -1); }

/* The lowest `count` bits of `value`, at most 56. */
HC_INLINE void hc_put_bits(hc_bit_writer *writer, uint64_t value, unsigned count) {
    if (writer->bytes.capacity - writer->bytes.size < 8 && !hc_buffer_reserve(&writer->bytes, 8)) return;
    uint8_t *to = writer->bytes.data + writer->count / 8;
    unsigned shift = writer->count % 8;
    hc_store64(to, (shift ? *to : 0) | (value & hc_low_bits(count)) << shift);
    writer->count += count;
    writer->bytes.size = hc_divide_up(writer->count, 8);
}

/* So many ones, and a zero if they are fewer than `limit`. */
HC_INLINE void hc_put_unary(hc_bit_writer *writer, unsigned value, unsigned limit) {
    hc_put_bits(writer, hc_low_bits(value), value + (value < limit));
}

HC_INLINE void hc_put_number(hc_bit_writer *writer, uint64_t value, unsigned low_bits) {
    uint64_t high = value >> low_bits;
    hc_put_unary(writer, (unsigned)hc_min(high, HC_UNARY_LIMIT), HC_UNARY_LIMIT);
    if (high >= HC_UNARY_LIMIT) {
        uint64_t rest = high - HC_UNARY_LIMIT + 1;
        hc_put_unary(writer, hc_bit_width(rest >> 1), HC_GAMMA_LIMIT);
        hc_put_bits(writer, rest, hc_bit_width(rest >> 1));
    }
    hc_put_bits(writer, value, low_bits);
}

/* How many bits hc_put_number() writes. */
HC_INLINE unsigned hc_number_bits(uint64_t value, unsigned low_bits) {
    uint64_t high = value >> low_bits;
    if (high < HC_UNARY_LIMIT) return (unsigned)high + 1 + low_bits;
    return HC_UNARY_LIMIT + 2 * hc_bit_width(high - HC_UNARY_LIMIT + 1) - 1 + low_bits;
}

HC_INLINE void hc_put_written(hc_bit_writer *writer, const hc_bit_writer *other) {
    for (uint64_t at = 0; at < other->count; at += 32)
        hc_put_bits(writer, hc_load32(other->bytes.data + at / 8), (unsigned)hc_min(32, other->count - at));
    writer->bytes.failed |= other->bytes.failed;
}

HC_INLINE void hc_bits_clear(hc_bit_writer *writer) { writer->count = writer->bytes.size = 0; }

/* What was written, less the zero bytes at its end. */
HC_INLINE hc_bytes hc_bits_written(const hc_bit_writer *writer) {
    hc_bytes bytes = hc_buffer_bytes(&writer->bytes);
    while (bytes.size && !bytes.data[bytes.size - 1]) bytes.size--;
    return bytes;
}

/* The next 57 bits or more. */
HC_INLINE uint64_t hc_peek_bits(const hc_bit_reader *reader) {
    uint64_t byte = reader->at / 8;
    if (HC_LIKELY(byte + 8 <= reader->bytes.size)) return hc_load64(reader->bytes.data + byte) >> reader->at % 8;
    if (byte >= reader->bytes.size) return 0;
    return (hc_load64(reader->bytes.data + byte) & hc_low_bits(8 * (reader->bytes.size - byte))) >> reader->at % 8;
}

HC_INLINE uint64_t hc_get_bits(hc_bit_reader *reader, unsigned count) {
    uint64_t value = hc_peek_bits(reader) & ((UINT64_C(1) << count) - 1);
    reader->at += count;
    return value;
}

HC_INLINE unsigned hc_get_unary(hc_bit_reader *reader, unsigned limit) {
    unsigned value = hc_lowest_bit(~hc_peek_bits(reader) | UINT64_C(1) << limit);
    reader->at += value + (value < limit);
    return value;
}

HC_INLINE uint64_t hc_get_number(hc_bit_reader *reader, unsigned low_bits) {
    uint64_t ahead = hc_peek_bits(reader), high = hc_lowest_bit(~ahead | 1U << HC_UNARY_LIMIT);
    if (HC_LIKELY(high < HC_UNARY_LIMIT)) {
        reader->at += high + 1 + low_bits;
        return high << low_bits | (ahead >> (high + 1) & ((UINT64_C(1) << low_bits) - 1));
    }
    reader->at += HC_UNARY_LIMIT;
    unsigned width = hc_get_unary(reader, HC_GAMMA_LIMIT);
    high += hc_low_bits(width) + hc_get_bits(reader, width);
    return high << low_bits | hc_get_bits(reader, low_bits);
}

#endif
