/* The rows of a store's table, by the first byte of their keys. Numbers in keys are big-endian, so that they sort.
 *
 *   'H'               the format version and the next id
 *   'I' id            an item of format 1
 *   'J' id, 'V' id    twice, for repair alone: how an item was last renamed or removed
 *   'N' name          the id of the item that has the name, and for repair its checksum
 *   'R' id            nothing: it marks a reference
 *   'o' id end        the piece of an object that ends at this offset; these come last, and new ones are appended
 *   'o' id 2^64-1     an item of format 2, which so shares full pages with the end of its object */
#ifndef REFSTORE_ROWS_H
#define REFSTORE_ROWS_H

#include "refstore/table.h"

#define HC_ITEM_ROW UINT64_MAX
#define HC_ID_KEY_SIZE 9
#define HC_PIECE_KEY_SIZE 17
#define HC_CHANGE_KINDS "JV"
/* Values up to this size share pages with little waste. */
#define HC_SMALL_PIECE 976

typedef struct {
    uint8_t bytes[HC_MAX_KEY_SIZE];
} hc_key;

HC_INLINE hc_bytes hc_id_key(hc_key *k, uint8_t kind, uint64_t id) {
    k->bytes[0] = kind;
    hc_store64(k->bytes + 1, __builtin_bswap64(id));
    return (hc_bytes){k->bytes, HC_ID_KEY_SIZE};
}

HC_INLINE hc_bytes hc_piece_key(hc_key *k, uint64_t id, uint64_t end) {
    hc_store64(k->bytes + hc_id_key(k, 'o', id).size, __builtin_bswap64(end));
    return (hc_bytes){k->bytes, HC_PIECE_KEY_SIZE};
}

HC_INLINE hc_bytes hc_name_key(hc_key *k, const char *name) {
    size_t size = strnlen(name, HC_NAME_MAX + 1);
    k->bytes[0] = 'N';
    memcpy(k->bytes + 1, name, size);
    return (hc_bytes){k->bytes, size + 1};
}

/* Of the next piece, when so many bytes of an object are left. */
HC_INLINE size_t hc_piece_size(uint64_t left) {
    if (left >= HC_MAX_VALUE_SIZE) return HC_MAX_VALUE_SIZE;
    size_t pages = (left + HC_VALUE_OVERHEAD) / HC_PAGE_SIZE;
    return pages ? pages * HC_PAGE_SIZE - HC_VALUE_OVERHEAD : hc_min(left, HC_SMALL_PIECE);
}

#endif
