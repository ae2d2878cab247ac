/* A block: a few megabytes of a file. It is a descriptor and then its streams, in the order of hc_stream_id. */
#ifndef ITEM_BLOCK_H
#define ITEM_BLOCK_H

#include "diff/match.h"
#include "diff/script.h"
#include "diff/trace.h"
#include "item/choice.h"

/* A block in the open. Zeroed, it is ready for use, and it keeps its buffers from one block to the next. */
typedef struct {
    size_t index; /* the caller sets these three */
    bool alone;
    uint64_t residues;

    hc_descriptor descriptor;
    hc_streams streams;
    hc_script script; /* as coding left it, if the symbols are placed in the source */
    hc_trace trace;   /* if they are in the lane */
    hc_u64s cuts;     /* likewise: see fastx/fold.h */
    hc_u64s hashes;   /* and for whoever aligns it, those of its sketch */
    hc_route route;
    hc_u64s reads; /* their lengths */
    hc_buffer scratch;
} hc_block;

/* No stream is this many times the size of its text. */
#define HC_MOST_EXPANSION 16

/* How much of a block is wanted. */
typedef enum { HC_OUTLINE_DESCRIPTOR, HC_OUTLINE_TEXT, HC_OUTLINE_SKELETON, HC_OUTLINE_WHOLE } hc_outline;

/* The way to an object's lane. Both are called from many threads. */
typedef struct {
    /* Sets the block's trace from its sequence and its cuts, and says whether the lane takes it. For a block that has
     * toggles it also sets those of the script, which are foreseen. */
    hc_status (*align)(void *user, hc_block *block, bool *taken, hc_error *error);
    /* Sets the cuts of a block that is alone, for the text; the pieces of its script, for the skeleton; and for the
     * whole, the cuts, the trace, the symbols, the holes, and if it has CASE the toggles that are foreseen. */
    hc_status (*restore)(void *user, hc_block *block, hc_outline outline, hc_error *error);
    void *user;
} hc_lane_access;

/* What all the blocks of an object share. */
typedef struct {
    hc_choice choice;
    const hc_basis *basis; /* for scripts; NULL without a reference */
    hc_lane_access lane;   /* zero without one */
    hc_bytes title;        /* the start of the first block's HDR, which is stored elsewhere */
    uint64_t most_symbols; /* that a stream may claim, going by the size of the file */
    bool one_record;       /* is all that the file has */
} hc_block_context;

/* Codes the streams, and replaces `out`. A block that is alone uses no slab. */
HC_MUST_CHECK hc_status hc_block_encode(const hc_block_context *context, hc_block *block, hc_buffer *out,
                                        hc_error *error);

/* With `has_symbols`, the block's symbols are already in place, as they must be if they come from a slab. */
HC_MUST_CHECK hc_status hc_block_decode(const hc_block_context *context, hc_block *block, hc_bytes coded,
                                        bool has_symbols, hc_error *error);

/* These three need the descriptor in place. */

/* Decodes CTRL and HDR alone, for which `start` need only reach to their end. */
HC_MUST_CHECK hc_status hc_block_decode_text(const hc_block_context *context, hc_block *block, hc_bytes start,
                                             hc_error *error);
/* Likewise the pieces of its script, without their edits, for which `start` must reach to the end of NUC. */
HC_MUST_CHECK hc_status hc_block_decode_skeleton(const hc_block_context *context, hc_block *block, hc_bytes start,
                                                 hc_error *error);
/* Likewise CASE or EXTRA, from the bytes of that stream, for a sequence whose number of symbols is set. */
HC_MUST_CHECK hc_status hc_block_decode_marks(const hc_block_context *context, hc_block *block, hc_bytes stream,
                                              hc_stream_id id, hc_error *error);

/* Of all that the streams hold, and so of the text, but at a quarter of the cost. */
uint64_t hc_block_checksum(const hc_block *block);

void hc_block_free(hc_block *block);

#endif
