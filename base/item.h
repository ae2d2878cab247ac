/* What a store and a .hec file both hold: items, each a line of the catalogue and an object of bytes. */
#ifndef BASE_ITEM_H
#define BASE_ITEM_H

#include "base/filename.h"

/* Of stores and .hec files alike. */
#define HC_FORMAT_VERSION 2

#define HC_LAST_LEVEL HC_LEVEL_MAX

/* The longest title, and the most items that one can lean on. */
#define HC_TITLE_MAX 255
#define HC_MOST_LEANS ((size_t)1 << 24)
/* An id is part of an address in the pool. */
#define HC_MOST_ITEMS ((UINT64_C(1) << 28) - 1)

/* A point in the history of a reference's cohort, in format 1. */
typedef struct {
    uint64_t source_size; /* the reference and the pool */
    uint64_t panel_time;
    uint64_t chain; /* a digest of the reference and of every sample that has changed the cohort */
} hc_epoch;

/* An object is a body of blocks, slabs and their manifest; then the part, which is the bases that it adds to the pool;
 * then the lane, which aligns it to its reference and its donors. Only a sample of format 2 that has a reference has
 * the last two. Beside such an item go its leans: the ids of the earlier samples that its lane names, donors first. */
typedef struct {
    uint64_t id;        /* from 1, in the order stored */
    uint64_t reference; /* its id, or 0 */
    uint64_t pooled;    /* bases that it adds to the source */
    uint64_t size;      /* of the original file */
    uint64_t checksum;
    uint64_t records;
    uint64_t residues;
    uint64_t stored_size;   /* of the object */
    uint64_t manifest_size; /* the end of the body; 0 if that is one block alone */
    uint64_t part_size;
    uint64_t lane_size;
    hc_epoch before; /* in format 1, what it is coded against */
    uint64_t chain;  /* of a reference, a digest of its blocks; of a sample of format 1, the chain after it */
    size_t title_size;
    hc_kind kind;
    hc_level level;
    unsigned donors; /* among its leans; at most 255 */
    bool legacy;     /* of format 1 */
    bool removed;
    bool external; /* a reference that a .hec file names and does not hold */
    bool joins;    /* the founders of its cohort; in format 1, the panel */
    bool joined;   /* its lane is one stream */
    char name[HC_NAME_MAX + 1];
    uint8_t title[HC_TITLE_MAX]; /* the file's first header with its line feed, which the object then lacks */
    hc_filename file;
} hc_item;

/* Zeroes the numbers and empties the texts. */
HC_INLINE void hc_item_clear(hc_item *item) {
    memset(item, 0, offsetof(hc_item, name) + 1);
    item->file.compression = HC_COMPRESSION_NONE;
    item->file.path[0] = '\0';
}

HC_INLINE uint64_t hc_item_body_size(const hc_item *item) {
    return item->stored_size - item->part_size - item->lane_size;
}

HC_INLINE bool hc_item_has_lane(const hc_item *item) { return item->joined || item->lane_size; }

/* Only a file of twice as many bytes as residues has room for their scores. */
HC_INLINE bool hc_item_may_be_reads(const hc_item *item) { return item->residues && item->size / 2 >= item->residues; }

HC_INLINE hc_bytes hc_item_title(const hc_item *item) { return (hc_bytes){item->title, item->title_size}; }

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

/* Whether the item's numbers fit each other. */
bool hc_item_is_sound(const hc_item *item);

/* All but the id. `leans` may be NULL, for none or to pass them over; check it for failure after reading. */
void hc_item_write(const hc_item *item, const hc_u64s *leans, hc_buffer *out);
HC_MUST_CHECK bool hc_item_read(hc_bytes bytes, uint64_t id, hc_item *item, hc_u64s *leans);

/* The error for a store or file of another format version. */
HC_MUST_CHECK hc_status hc_fail_version(hc_error *error, const char *path, uint64_t version);

#endif
