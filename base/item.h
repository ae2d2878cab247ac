/* What a store and a .hec file both hold: items, each a line of the catalogue and an object of bytes. */
#ifndef BASE_ITEM_H
#define BASE_ITEM_H

#include "base/buffer.h"

/* Of stores and .hec files alike. */
#define HC_FORMAT_VERSION 1

#define HC_LAST_LEVEL HC_LEVEL_MAX

/* A point in the history of a reference's cohort. */
typedef struct {
    uint64_t source_size; /* the reference and the pool */
    uint64_t panel_time;
    uint64_t chain; /* a digest of the reference and of every sample that has changed the cohort */
} hc_epoch;

typedef struct {
    uint64_t id;        /* from 1, in the order stored */
    uint64_t reference; /* its id, or 0 */
    hc_kind kind;
    hc_level level;
    bool removed;
    bool external;   /* a reference that a .hec file names and does not hold */
    bool joins;      /* the panel */
    uint64_t pooled; /* bases that it adds to the source */
    uint64_t size;   /* of the original file */
    uint64_t checksum;
    uint64_t records;
    uint64_t residues;
    uint64_t stored_size;   /* of the object */
    uint64_t manifest_size; /* the end of the object; 0 if that is one block alone */
    hc_epoch before;        /* what it is coded against */
    uint64_t chain;         /* after it */
    char name[HC_NAME_MAX + 1];
} hc_item;

HC_INLINE bool hc_item_changes_cohort(const hc_item *item) { return item->joins || item->pooled; }

HC_INLINE bool hc_item_same_file(const hc_item *a, const hc_item *b) {
    return a->size == b->size && a->checksum == b->checksum;
}

/* Every part of a source starts on a whole byte. */
HC_INLINE hc_epoch hc_item_after(const hc_item *item) {
    return (hc_epoch){item->before.source_size + 4 * hc_divide_up(item->pooled, 4),
                      item->before.panel_time + item->joins, item->chain};
}

/* Kind, level and the flags, as they are stored. Setting fails for a number that this release does not know. */
uint64_t hc_item_flags(const hc_item *item);
HC_MUST_CHECK bool hc_item_set_flags(hc_item *item, uint64_t flags);

/* Fails unless the name fits and has no zero byte. */
HC_MUST_CHECK bool hc_item_set_name(hc_item *item, hc_bytes name);

/* All but the id. */
void hc_item_write(const hc_item *item, hc_buffer *out);
HC_MUST_CHECK bool hc_item_read(hc_bytes bytes, uint64_t id, hc_item *item);

/* The error for a store or file of another format version. */
HC_MUST_CHECK hc_status hc_fail_version(hc_error *error, const char *path, uint64_t version);

#endif
