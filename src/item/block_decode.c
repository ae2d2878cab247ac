#include "base/checksum.h"
#include "diff/guided.h"
#include "diff/skeleton.h"
#include "fastx/fold.h"
#include "item/streams.h"

static hc_bytes stream_bytes(const hc_block *block, hc_bytes coded, hc_stream_id id) {
    const hc_stream_entry *entry = &block->descriptor.streams[id];
    return (hc_bytes){coded.data + entry->offset, entry->size};
}

static hc_status unpack(const hc_block_context *context, const hc_block *block, hc_bytes stream, hc_stream_id id,
                        hc_buffer *out, hc_error *error) {
    const hc_stream_entry *entry = &block->descriptor.streams[id];
    out->size = 0;
    if (!entry->present) return hc_buffer_reserve(out, 1) ? HC_OK : hc_fail_memory(error);
    hc_codec_context codec = hc_choice_for(context, block, id).codec;
    if (entry->count > context->most_symbols)
        return hc_fail_damaged(error, "block (it claims more than its file holds)");
    return hc_unpack(entry->codec, &codec, stream, entry->count, hc_stream_bits(&block->descriptor, id), out, error);
}

static hc_status get_symbols(const hc_block_context *context, const hc_block *block, hc_bytes coded, hc_stream_id id,
                             hc_buffer *out, hc_error *error) {
    return unpack(context, block, stream_bytes(block, coded, id), id, out, error);
}

static hc_status get_bases(const hc_block_context *context, const hc_block *block, hc_bytes coded, hc_stream_id id,
                           hc_bases *bases, hc_error *error) {
    hc_bases_clear(bases);
    HC_TRY(get_symbols(context, block, coded, id, &bases->bytes, error));
    bases->count = block->descriptor.streams[id].count;
    return HC_OK;
}

static hc_status get_script(const hc_block_context *context, hc_block *block, hc_bytes coded, hc_error *error) {
    hc_script *script = &block->script;
    hc_coder coder = hc_coder_decoding(stream_bytes(block, coded, HC_STREAM_NUC));
    const hc_stream_entry *literals = &block->descriptor.streams[HC_STREAM_LITERALS];
    script->model = context->basis->model;
    script->guided = literals->codec == HC_CODEC_GUIDED;
    HC_TRY(hc_code_script(&coder, context->basis, script, error));
    if (script->guided) {
        HC_TRY(hc_guided_decode(&context->choice.codec, &context->basis->source, script,
                                stream_bytes(block, coded, HC_STREAM_LITERALS), literals->count, error));
    } else if (script->literals > HC_SCRIPT_LITERALS) {
        HC_TRY(get_bases(context, block, coded, HC_STREAM_LITERALS, &script->alignment.literals, error));
    }
    if (script->alignment.literals.count != script->literals) return hc_fail_damaged(error, "literals");
    hc_patch(context->choice.codec.cpu, &script->alignment, &block->streams.sequence.symbols);
    return hc_sequence_status(&block->streams.sequence, error);
}

hc_status hc_block_decode_marks(const hc_block_context *context, hc_block *block, hc_bytes stream, hc_stream_id id,
                                hc_error *error) {
    hc_sequence *sequence = &block->streams.sequence;
    if (block->descriptor.streams[id].codec == HC_CODEC_MODEL) {
        hc_coder coder = hc_coder_decoding(stream);
        return hc_code_marks(&coder, block, id, error);
    }
    HC_TRY(unpack(context, block, stream, id, &block->scratch, error));
    if (!(id == HC_STREAM_CASE ? hc_toggles_read : hc_holes_read)(hc_buffer_bytes(&block->scratch), sequence))
        return hc_fail_damaged(error, "CASE or EXTRA stream");
    return hc_sequence_status(sequence, error);
}

static hc_status get_marks(const hc_block_context *context, hc_block *block, hc_bytes coded, hc_stream_id id,
                           hc_error *error) {
    return hc_block_decode_marks(context, block, stream_bytes(block, coded, id), id, error);
}

static hc_status restore(const hc_block_context *context, hc_block *block, hc_outline outline, hc_error *error) {
    if (!context->lane.restore) return hc_fail_damaged(error, "block");
    return context->lane.restore(context->lane.user, block, outline, error);
}

/* The lane is spared if the file is one record, which has no cuts. */
static hc_status unfold(const hc_block_context *context, hc_block *block, bool has_cuts, hc_error *error) {
    hc_bytes folded = hc_buffer_bytes(&block->scratch);
    if (!has_cuts) block->cuts.count = 0;
    if (!has_cuts && !(context->one_record && hc_folded_is_uniform(folded)))
        HC_TRY(restore(context, block, HC_OUTLINE_TEXT, error));
    return hc_unfold_layout(folded, &block->cuts, block->residues, &block->streams.ctrl, error);
}

static hc_status get_text(const hc_block_context *context, hc_block *block, hc_bytes start, bool has_cuts,
                          hc_error *error) {
    hc_streams *streams = &block->streams;
    bool folded = hc_block_is_folded(block);
    size_t title = hc_title_size(context, block);
    streams->alphabet = block->descriptor.alphabet;
    streams->encoding = block->descriptor.encoding;
    HC_TRY(get_symbols(context, block, start, HC_STREAM_CTRL, folded ? &block->scratch : &streams->ctrl, error));
    if (folded) HC_TRY(unfold(context, block, has_cuts, error));
    HC_TRY(get_symbols(context, block, start, HC_STREAM_HDR, title ? &block->scratch : &streams->hdr, error));
    if (!title) return HC_OK;
    streams->hdr.size = 0;
    hc_buffer_append(&streams->hdr, context->title.data, title);
    hc_buffer_append(&streams->hdr, block->scratch.data, block->scratch.size);
    return hc_buffer_status(&streams->hdr, error);
}

hc_status hc_block_decode_text(const hc_block_context *context, hc_block *block, hc_bytes start, hc_error *error) {
    block->reads.count = 0;
    return get_text(context, block, start, false, error);
}

hc_status hc_block_decode_skeleton(const hc_block_context *context, hc_block *block, hc_bytes start, hc_error *error) {
    hc_alignment_clear(&block->script.alignment);
    if (block->descriptor.placement == HC_PLACED_LANE) return restore(context, block, HC_OUTLINE_SKELETON, error);
    if (!context->basis) return hc_fail_damaged(error, "block");
    hc_coder coder = hc_coder_decoding(stream_bytes(block, start, HC_STREAM_NUC));
    block->script.model = context->basis->model;
    return hc_code_skeleton(&coder, context->basis, &block->script, error);
}

static hc_status decode_from_lane(const hc_block_context *context, hc_block *block, hc_bytes coded, hc_error *error) {
    hc_sequence *sequence = &block->streams.sequence;
    block->streams.qual.size = 0;
    HC_TRY(restore(context, block, HC_OUTLINE_WHOLE, error));
    HC_TRY(get_text(context, block, coded, true, error));
    if (!block->descriptor.flagged) return get_marks(context, block, coded, HC_STREAM_CASE, error);
    hc_sequence_set_case(sequence, true);
    return hc_sequence_status(sequence, error);
}

hc_status hc_block_decode(const hc_block_context *context, hc_block *block, hc_bytes coded, bool has_symbols,
                          hc_error *error) {
    hc_sequence *sequence = &block->streams.sequence;
    HC_TRY(hc_descriptor_read(coded, coded.size, &block->descriptor, error));
    hc_placement placement = block->descriptor.placement;
    if (has_symbols ? placement >= HC_PLACED_SOURCE
                    : placement == HC_PLACED_SLAB || (placement == HC_PLACED_SOURCE && !context->basis))
        return hc_fail_damaged(error, "block");
    sequence->toggles.count = sequence->holes.count = block->reads.count = 0;
    if (placement == HC_PLACED_LANE) return decode_from_lane(context, block, coded, error);
    HC_TRY(get_text(context, block, coded, true, error));
    HC_TRY(hc_list_reads(&block->streams, block->descriptor.streams[HC_STREAM_QUAL].count, &block->reads, error));
    bool here = placement == HC_PLACED_HERE && !has_symbols;
    if (here) sequence->symbols.count = block->descriptor.streams[HC_STREAM_NUC].count;
    if (placement == HC_PLACED_SOURCE) HC_TRY(get_script(context, block, coded, error));
    /* The holes come first, since a model of reads needs them to see where each begins. */
    HC_TRY(get_marks(context, block, coded, HC_STREAM_EXTRA, error));
    if (here) HC_TRY(get_bases(context, block, coded, HC_STREAM_NUC, &sequence->symbols, error));
    if (sequence->symbols.bytes.size !=
        hc_symbols_size(sequence->symbols.count, hc_alphabet_bits(block->streams.alphabet)))
        return hc_fail_damaged(error, "block");
    HC_TRY(get_marks(context, block, coded, HC_STREAM_CASE, error));
    return get_symbols(context, block, coded, HC_STREAM_QUAL, &block->streams.qual, error);
}

uint64_t hc_block_checksum(const hc_block *block) {
    const hc_streams *streams = &block->streams;
    const hc_sequence *sequence = &streams->sequence;
    const hc_bytes parts[] = {hc_buffer_bytes(&streams->ctrl),
                              hc_buffer_bytes(&streams->hdr),
                              hc_buffer_bytes(&sequence->symbols.bytes),
                              {(const uint8_t *)sequence->toggles.at, sequence->toggles.count * sizeof(uint64_t)},
                              {(const uint8_t *)sequence->holes.at, sequence->holes.count * sizeof(hc_hole)},
                              hc_buffer_bytes(&streams->qual)};
    uint64_t checksum = sequence->symbols.count << 8 | streams->encoding << 4 | streams->alphabet;
    for (size_t i = 0; i < HC_COUNT_OF(parts); i++) checksum = hc_checksum_seeded(parts[i], checksum);
    return checksum;
}

void hc_block_free(hc_block *block) {
    hc_streams_free(&block->streams);
    hc_script_free(&block->script);
    hc_trace_free(&block->trace);
    HC_ARRAY_FREE(&block->cuts);
    HC_ARRAY_FREE(&block->hashes);
    HC_ARRAY_FREE(&block->reads);
    hc_route_free(&block->route);
    hc_buffer_free(&block->scratch);
}
