/* The body of an object is its blocks and slabs, and then a manifest that lists them. A body of one block has neither
 * slab nor manifest, and the checksum of its file stands for that of the block. */
#ifndef ITEM_MANIFEST_H
#define ITEM_MANIFEST_H

#include "shelf/store.h"

#define HC_MAX_SLAB_SIZE ((size_t)256 << 20)

typedef struct {
    uint64_t first_residue; /* of the file; first, for hc_lower_bound() */
    uint64_t offset;        /* in the object */
    uint64_t size;
    unsigned bits; /* a symbol */
    bool in_slab;
    uint64_t symbols;
    uint64_t residues;
    uint64_t records; /* that begin in it */
    uint64_t checksum;

    size_t slab;         /* if it is in one, */
    uint64_t slab_start; /* and the byte there at which its symbols start */
    uint64_t first_base; /* counting the symbols of two-bit blocks alone, as a reference's source does */
} hc_block_entry;

typedef struct {
    uint64_t offset;
    uint64_t size;
    unsigned bits;
    unsigned codec;
    uint64_t bytes; /* of packed symbols; each block's start on a whole byte */
} hc_slab_entry;

/* Zeroed, it is empty. The entry of a block that is alone says nothing of its symbols. */
typedef struct {
    HC_ARRAY(hc_block_entry) blocks;
    HC_ARRAY(hc_slab_entry) slabs;
} hc_manifest;

/* Appends the record of what has just been appended to the object. Offsets and the like are not stored. */
void hc_manifest_put_block(hc_buffer *out, const hc_block_entry *block);
void hc_manifest_put_slab(hc_buffer *out, const hc_slab_entry *slab);

HC_MUST_CHECK hc_status hc_manifest_load(hc_manifest *manifest, hc_store *store, const hc_item *item, hc_error *error);
void hc_manifest_free(hc_manifest *manifest);

#endif
