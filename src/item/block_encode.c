#include "fastx/fold.h"
#include "item/streams.h"

/* Reads of which less than one base in so many matches are stored as if there were no reference. */
#define LEAST_MATCHED 50

static hc_status put_symbols(const hc_block_context *context, hc_block *block, hc_stream_id id, const uint8_t *data,
                             uint64_t count, hc_buffer *out, hc_error *error) {
    if (!count) return HC_OK;
    hc_choice own = hc_choice_for(context, block, id);
    hc_stream_entry *entry = &block->descriptor.streams[id];
    *entry = (hc_stream_entry){.present = true, .count = count, .offset = out->size};
    HC_TRY(hc_pack(&own, id, (hc_symbols){data, count, hc_stream_bits(&block->descriptor, id)}, &entry->codec, out,
                   error));
    entry->size = out->size - entry->offset;
    return HC_OK;
}

static void end_modelled(hc_block *block, hc_stream_id id, hc_coder *coder) {
    hc_coder_finish(coder);
    block->descriptor.streams[id] =
        (hc_stream_entry){true, HC_CODEC_MODEL, 0, coder->start, coder->out->size - coder->start};
}

static hc_status put_marks(const hc_block_context *context, hc_block *block, hc_stream_id id, size_t count,
                           hc_buffer *out, hc_error *error) {
    hc_sequence *sequence = &block->streams.sequence;
    hc_stream_entry *entry = &block->descriptor.streams[id];
    bool aligned = block->descriptor.placement == HC_PLACED_SOURCE;
    if (count && hc_marks_modelled(&context->choice, id)) {
        hc_coder coder = hc_coder_encoding(out);
        HC_TRY(hc_code_marks(&coder, block, id, error));
        end_modelled(block, id, &coder);
    }
    if (!count || !hc_marks_as_bytes(&context->choice, id, count, aligned)) return HC_OK;

    hc_stream_entry modelled = *entry;
    block->scratch.size = 0;
    (id == HC_STREAM_CASE ? hc_toggles_write : hc_holes_write)(sequence, &block->scratch);
    HC_TRY(hc_buffer_status(&block->scratch, error));
    HC_TRY(put_symbols(context, block, id, block->scratch.data, block->scratch.size, out, error));
    if (!modelled.present) return HC_OK;
    if (!hc_buffer_keep_smaller(out, modelled.offset, entry->offset)) *entry = modelled;
    entry->offset = modelled.offset;
    return HC_OK;
}

static hc_status offer_to_lane(const hc_block_context *context, hc_block *block, hc_error *error) {
    hc_sequence *sequence = &block->streams.sequence;
    bool lower = hc_sequence_is_lower(sequence), taken = false;
    HC_TRY(hc_list_cuts(hc_buffer_bytes(&block->streams.ctrl), &block->cuts, error));
    if (lower) hc_sequence_set_case(sequence, false);
    hc_status status = context->lane.align(context->lane.user, block, &taken, error);
    if (lower) hc_sequence_set_case(sequence, true);
    if (taken) block->descriptor.placement = HC_PLACED_LANE;
    block->descriptor.flagged = taken && lower;
    return status;
}

/* Reads are too many and too short for a lane, and what is new in them is mostly their errors. */
static hc_status match_reads(const hc_block_context *context, hc_block *block, hc_error *error) {
    const hc_bases *symbols = &block->streams.sequence.symbols;
    const hc_codec_context *codec = &context->choice.codec;
    hc_search search = {codec->cpu, &context->basis->source, hc_bases_strand(symbols), codec->level != HC_LEVEL_FAST};
    hc_alignment *alignment = &block->script.alignment;
    HC_TRY(hc_match(&search, &block->route, alignment, error));
    if (hc_alignment_matched(alignment) * LEAST_MATCHED >= symbols->count)
        block->descriptor.placement = HC_PLACED_SOURCE;
    return HC_OK;
}

static hc_status place_symbols(const hc_block_context *context, hc_block *block, hc_error *error) {
    uint64_t count = block->streams.sequence.symbols.count;
    hc_choice choice = hc_choice_for(context, block, HC_STREAM_NUC);
    block->descriptor.placement = !block->alone && count && hc_uses_slabs(&choice) ? HC_PLACED_SLAB : HC_PLACED_HERE;
    if (!context->basis || !block->residues || hc_alphabet_bits(block->descriptor.alphabet) != 2) return HC_OK;
    if (!block->streams.qual.size) return offer_to_lane(context, block, error);
    return count ? match_reads(context, block, error) : HC_OK;
}

static hc_status put_text(const hc_block_context *context, hc_block *block, hc_buffer *out, hc_error *error) {
    hc_bytes ctrl = hc_buffer_bytes(&block->streams.ctrl), hdr = hc_buffer_bytes(&block->streams.hdr);
    size_t title = hc_title_size(context, block);
    if (hc_block_is_folded(block)) {
        HC_TRY(hc_fold_layout(ctrl, &block->scratch, error));
        ctrl = hc_buffer_bytes(&block->scratch);
    }
    HC_TRY(put_symbols(context, block, HC_STREAM_CTRL, ctrl.data, ctrl.size, out, error));
    return hdr.size > title ? put_symbols(context, block, HC_STREAM_HDR, hdr.data + title, hdr.size - title, out, error)
                            : HC_OK;
}

static hc_status put_script(const hc_block_context *context, hc_block *block, hc_buffer *out, hc_error *error) {
    const hc_bases *literals = &block->script.alignment.literals;
    hc_coder coder = hc_coder_encoding(out);
    block->script.model = context->basis->model;
    block->script.guided = false;
    HC_TRY(hc_code_script(&coder, context->basis, &block->script, error));
    end_modelled(block, HC_STREAM_NUC, &coder);
    if (literals->count <= HC_SCRIPT_LITERALS) return HC_OK;
    return put_symbols(context, block, HC_STREAM_LITERALS, literals->bytes.data, literals->count, out, error);
}

static hc_status put_descriptor_first(hc_block *block, hc_buffer *out, hc_error *error) {
    hc_buffer *head = &block->scratch;
    size_t size = out->size;
    head->size = 0;
    hc_descriptor_write(&block->descriptor, head);
    if (head->failed || out->failed || !hc_buffer_resize(out, size + head->size)) return hc_fail_memory(error);
    memmove(out->data + head->size, out->data, size);
    memcpy(out->data, head->data, head->size);
    return HC_OK;
}

hc_status hc_block_encode(const hc_block_context *context, hc_block *block, hc_buffer *out, hc_error *error) {
    const hc_streams *streams = &block->streams;
    const hc_sequence *sequence = &streams->sequence;
    block->descriptor = (hc_descriptor){.alphabet = streams->alphabet, .encoding = streams->encoding};
    out->size = 0;
    HC_TRY(hc_list_reads(streams, streams->qual.size, &block->reads, error));
    HC_TRY(place_symbols(context, block, error));
    hc_placement placement = block->descriptor.placement;

    HC_TRY(put_text(context, block, out, error));
    if (placement == HC_PLACED_SOURCE) HC_TRY(put_script(context, block, out, error));
    if (placement == HC_PLACED_HERE)
        HC_TRY(put_symbols(context, block, HC_STREAM_NUC, sequence->symbols.bytes.data, sequence->symbols.count, out,
                           error));
    if (!block->descriptor.flagged)
        HC_TRY(put_marks(context, block, HC_STREAM_CASE, sequence->toggles.count, out, error));
    if (placement != HC_PLACED_LANE)
        HC_TRY(put_marks(context, block, HC_STREAM_EXTRA, sequence->holes.count, out, error));
    HC_TRY(put_symbols(context, block, HC_STREAM_QUAL, streams->qual.data, streams->qual.size, out, error));
    return put_descriptor_first(block, out, error);
}
