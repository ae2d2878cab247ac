/* Telling bytes by how they start. */
#ifndef FASTX_MAGIC_H
#define FASTX_MAGIC_H

#include "base/buffer.h"

/* The bytes of a string literal, which may hold NULs, as an initializer. */
#define HC_MAGIC(literal)                                                                                              \
    { (const uint8_t *)(literal), sizeof(literal) - 1 }

HC_INLINE bool hc_has_at(hc_bytes bytes, size_t offset, hc_bytes magic) {
    return bytes.size >= offset + magic.size && memcmp(bytes.data + offset, magic.data, magic.size) == 0;
}

#define HC_HAS_AT(bytes, offset, literal) hc_has_at((bytes), (offset), (hc_bytes)HC_MAGIC(literal))

#endif
