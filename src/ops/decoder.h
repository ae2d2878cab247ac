/* The one decoder: an object's blocks, in order on many threads or one at a time, each checked before it is given. */
#ifndef OPS_DECODER_H
#define OPS_DECODER_H

#include "base/checksum.h"
#include "ops/jobs.h"
#include "ops/slab_reader.h"

typedef enum {
    HC_DECODE_TEXT = 1,    /* join each block's text, and at the end check the whole file's */
    HC_DECODE_STORED = 2,  /* take a reference's bases from its object, where the cache would be quicker */
    HC_DECODE_NOTHING = 8, /* read descriptors alone, for which no reference is needed */
    HC_DECODE_REPLAY = 4   /* for a cohort that is catching up: it is ready, and sees to its own damage */
} hc_decode_flags;

typedef struct {
    hc_store *store;
    hc_item item;
    hc_manifest manifest;
    const char *task; /* for reports of progress; NULL for none */

    /* The rest is private. */
    unsigned flags;
    hc_cohort *cohort;
    hc_basis basis;
    hc_block_context context;
    hc_job_queue queue;
    hc_job *current;
    size_t started;
    hc_slab_reader slabs;
    hc_buffer coded;
    hc_hasher *hasher;
    atomic_size_t hashed; /* blocks */
    uint64_t size;
} hc_decoder;

/* `cohort` is that of the item's reference, or NULL for the store's own. */
HC_MUST_CHECK hc_status hc_decoder_open(hc_decoder **decoder, hc_store *store, const hc_item *item, hc_cohort *cohort,
                                        unsigned flags, hc_error *error);
/* NULL is allowed. */
void hc_decoder_close(hc_decoder *decoder);

/* The next block, which lasts until the next call, or NULL at the end. */
HC_MUST_CHECK hc_status hc_decoder_next(hc_decoder *decoder, hc_job **job, hc_error *error);

/* Any one block, likewise. Not to be mixed with hc_decoder_next(). */
HC_MUST_CHECK hc_status hc_decoder_block(hc_decoder *decoder, size_t index, hc_job **job, hc_error *error);

/* Takes over the block that was last given. Give it back to the decoder's store. */
hc_job *hc_decoder_release(hc_decoder *decoder);

/* Brings the basis up to date, and mends the cache if need be. Other work on the store may have changed it. */
HC_MUST_CHECK hc_status hc_decoder_refresh(hc_decoder *decoder, hc_error *error);

typedef enum { HC_OUTLINE_DESCRIPTOR, HC_OUTLINE_TEXT, HC_OUTLINE_SKELETON } hc_outline;

/* Only the descriptor of a block, and if asked its CTRL and HDR, or the skeleton of its script if it has one. */
HC_MUST_CHECK hc_status hc_decoder_outline(hc_decoder *decoder, size_t index, hc_outline outline, hc_block **block,
                                           hc_error *error);

/* Decodes a whole item to `output`, which may be NULL. */
HC_MUST_CHECK hc_status hc_decode_item(hc_store *store, const hc_item *item, unsigned flags, const char *task,
                                       const hc_output *output, hc_error *error);

#endif
