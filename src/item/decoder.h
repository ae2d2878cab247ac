/* The one decoder: an object's blocks, in order on many threads or one at a time, each checked before it is given. */
#ifndef ITEM_DECODER_H
#define ITEM_DECODER_H

#include "base/image.h"
#include "item/jobs.h"
#include "item/slab_reader.h"

typedef enum {
    HC_DECODE_TEXT = 1,  /* join each block's text, and at the end check the whole file's */
    HC_DECODE_STORED = 2 /* take a reference's bases from its object, where the cache would be quicker */
} hc_decode_flags;

/* What a sample leans on. Make it the first member of a struct. */
typedef struct hc_support {
    /* Gives what scripts are coded against, as it is now: other work on the store may have changed it, and a damaged
     * cache is mended. No job is running then. */
    hc_status (*basis)(struct hc_support *support, const hc_basis **basis, hc_error *error);
    /* Whether a block may have failed for the cache's fault. */
    bool (*damaged)(struct hc_support *support);
    void (*close)(struct hc_support *support);
    hc_lane_access lane;
} hc_support;

typedef struct {
    hc_store *store;
    hc_item item;
    hc_manifest manifest;
    hc_support *support;
    hc_block_context context;
    const char *task; /* for reports of progress; NULL for none */

    /* The rest is private. */
    unsigned flags;
    hc_image *cached; /* a reference's bases */
    hc_job_queue queue;
    hc_job *current;
    size_t started;
    hc_slab_reader slabs;
    hc_buffer coded;
    hc_hasher *hasher;
    atomic_size_t hashed; /* blocks */
    uint64_t size;
} hc_decoder;

/* Takes over `support`, which may be NULL if the item has no reference, or if only descriptors are wanted. */
HC_MUST_CHECK hc_status hc_decoder_open(hc_decoder **decoder, hc_store *store, const hc_item *item, hc_support *support,
                                        unsigned flags, hc_error *error);
/* NULL is allowed. */
void hc_decoder_close(hc_decoder *decoder);

/* The next block, which lasts until the next call, or NULL at the end. */
HC_MUST_CHECK hc_status hc_decoder_next(hc_decoder *decoder, hc_job **job, hc_error *error);

/* Makes that begin at a later block. The checksum of the whole file is then left unchecked. */
void hc_decoder_skip(hc_decoder *decoder, size_t index);

/* Any one block, as hc_decoder_next() gives them. Not to be mixed with that. */
HC_MUST_CHECK hc_status hc_decoder_block(hc_decoder *decoder, size_t index, hc_job **job, hc_error *error);

/* Takes over the block that was last given. Give it back to the decoder's store. */
hc_job *hc_decoder_release(hc_decoder *decoder);

/* Only the descriptor of a block, and if asked its CTRL and HDR, or the skeleton of its alignment if it has one. */
HC_MUST_CHECK hc_status hc_decoder_outline(hc_decoder *decoder, size_t index, hc_outline outline, hc_block **block,
                                           hc_error *error);

/* Decodes the text of all blocks to `output`, which may be NULL. */
HC_MUST_CHECK hc_status hc_decoder_drain(hc_decoder *decoder, const hc_output *output, hc_error *error);

/* Roughly, in bytes. */
uint64_t hc_decoder_memory(const hc_decoder *decoder);

#endif
