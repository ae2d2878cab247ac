/* The bounded reader that decoders parse through. Reading past the end sets `failed`, which stays set, and gives
 * zeros and empty bytes, so a run of reads needs one check at its end. */
#ifndef BASE_READER_H
#define BASE_READER_H

#include "base/buffer.h"

typedef struct {
    const uint8_t *at;
    size_t left;
    bool failed;
} hc_reader;

HC_INLINE hc_reader hc_reader_of(hc_bytes bytes) { return (hc_reader){bytes.data, bytes.size, false}; }

/* Whether everything was read, and no more. */
HC_INLINE bool hc_reader_finished(const hc_reader *reader) { return !reader->failed && reader->left == 0; }

HC_INLINE hc_bytes hc_read_bytes(hc_reader *reader, uint64_t size) {
    if (HC_UNLIKELY(size > reader->left)) {
        reader->failed = true;
        reader->left = size = 0;
    }
    hc_bytes bytes = {reader->at, size};
    if (size) reader->at += size;
    reader->left -= size;
    return bytes;
}

HC_INLINE uint8_t hc_read_byte(hc_reader *reader) {
    hc_bytes bytes = hc_read_bytes(reader, 1);
    return bytes.size ? bytes.data[0] : 0;
}

HC_INLINE uint64_t hc_read_u64(hc_reader *reader) {
    hc_bytes bytes = hc_read_bytes(reader, 8);
    return bytes.size ? hc_load64(bytes.data) : 0;
}

HC_INLINE uint64_t hc_read_varint(hc_reader *reader) {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        uint8_t byte = hc_read_byte(reader);
        value |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80) return value;
    }
    reader->failed = true;
    return 0;
}

/* A varint that may not be above `limit`. */
HC_INLINE uint64_t hc_read_bounded(hc_reader *reader, uint64_t limit) {
    uint64_t value = hc_read_varint(reader);
    if (value <= limit) return value;
    reader->failed = true;
    return 0;
}

/* What hc_buffer_put_sized() wrote. */
HC_INLINE hc_bytes hc_read_sized(hc_reader *reader) { return hc_read_bytes(reader, hc_read_varint(reader)); }

/* The bytes up to the next `terminator`, which is passed over. */
HC_INLINE hc_bytes hc_read_until(hc_reader *reader, uint8_t terminator) {
    const uint8_t *end = reader->left ? memchr(reader->at, terminator, reader->left) : NULL;
    hc_bytes bytes = hc_read_bytes(reader, end ? (uint64_t)(end - reader->at) : UINT64_MAX);
    (void)hc_read_byte(reader);
    return bytes;
}

#endif
