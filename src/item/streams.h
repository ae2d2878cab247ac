/* What the encoder and the decoder of a block both know of its streams. */
#ifndef ITEM_STREAMS_H
#define ITEM_STREAMS_H

#include "item/block.h"

/* A stream's codec is told no more than what a decoder has by then. */
HC_INLINE hc_choice hc_choice_for(const hc_block_context *context, const hc_block *block, hc_stream_id id) {
    hc_choice own = context->choice;
    own.codec.is_reads = block->reads.count;
    if (id != HC_STREAM_HDR) own.codec.primer = (hc_bytes){0};
    if (id != HC_STREAM_NUC && id != HC_STREAM_QUAL) return own;
    own.codec.reads = block->reads.at;
    own.codec.read_count = block->reads.count;
    if (block->reads.count && hc_alphabet_bits(block->descriptor.alphabet) == 2)
        own.codec.sequence = &block->streams.sequence;
    return own;
}

/* CASE or EXTRA by its model. */
HC_INLINE hc_status hc_code_marks(hc_coder *coder, hc_block *block, hc_stream_id id, hc_error *error) {
    hc_placement placement = block->descriptor.placement;
    hc_sequence *sequence = &block->streams.sequence;
    if (placement != HC_PLACED_SOURCE) hc_model_reset(&block->script.model);
    if (id == HC_STREAM_EXTRA)
        return hc_code_holes(coder, &block->script, placement == HC_PLACED_SOURCE, sequence, error);
    if (placement != HC_PLACED_LANE) block->script.toggles.count = 0;
    if (placement == HC_PLACED_SOURCE) HC_TRY(hc_foresee_case(&block->script, error));
    return hc_code_case(coder, &block->script, sequence, error);
}

HC_INLINE bool hc_block_is_folded(const hc_block *block) {
    return block->alone && block->descriptor.placement == HC_PLACED_LANE;
}

HC_INLINE size_t hc_title_size(const hc_block_context *context, const hc_block *block) {
    return block->index ? 0 : context->title.size;
}

#endif
