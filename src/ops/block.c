#include "ops/block.h"

#include "base/checksum.h"
#include "diff/guided.h"
#include "diff/rematch.h"
#include "diff/share.h"
#include "diff/skeleton.h"
#include "ops/choice.h"

/* A block that matches less than one base in so many is stored as if there were no reference. */
#define LEAST_MATCHED 50
/* The bytes that a guided stream may add to the descriptor. */
#define GUIDED_OVERHEAD 6

typedef struct {
    hc_status (*code)(hc_coder *coder, hc_script *script, bool aligned, hc_sequence *sequence, hc_error *error);
    void (*write)(const hc_sequence *sequence, hc_buffer *out);
    bool (*read)(hc_bytes bytes, hc_sequence *sequence);
} marks_coder;

static const marks_coder *marks_coder_of(hc_stream_id stream) {
    static const marks_coder coders[] = {{hc_code_case, hc_toggles_write, hc_toggles_read},
                                         {hc_code_holes, hc_holes_write, hc_holes_read}};
    return &coders[stream == HC_STREAM_EXTRA];
}

static void start_model(const hc_block_context *context, hc_block *block) {
    if (block->descriptor.placement == HC_PLACED_SOURCE) {
        block->script.model = context->basis->model;
    } else {
        hc_model_reset(&block->script.model);
    }
}

/* A stream's codec is told no more than what a decoder has by then. */
static hc_block_context for_stream(const hc_block_context *context, const hc_block *block, hc_stream_id id) {
    hc_block_context own = *context;
    own.codec.is_reads = block->reads.count;
    if (id != HC_STREAM_HDR) own.codec.primer = (hc_bytes){0};
    if (id != HC_STREAM_NUC && id != HC_STREAM_QUAL) return own;
    own.codec.reads = block->reads.at;
    own.codec.read_count = block->reads.count;
    if (block->reads.count && hc_alphabet_bits(block->descriptor.alphabet) == 2)
        own.codec.sequence = &block->streams.sequence;
    return own;
}

static hc_status put_symbols(const hc_block_context *context, hc_block *block, hc_stream_id id, const uint8_t *data,
                             uint64_t count, hc_buffer *out, hc_error *error) {
    if (!count) return HC_OK;
    hc_block_context own = for_stream(context, block, id);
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
    if (count && hc_marks_modelled(context, id)) {
        hc_coder coder = hc_coder_encoding(out);
        HC_TRY(marks_coder_of(id)->code(&coder, &block->script, aligned, sequence, error));
        end_modelled(block, id, &coder);
    }
    if (!count || !hc_marks_as_bytes(context, id, count, aligned)) return HC_OK;

    hc_stream_entry modelled = *entry;
    block->scratch.size = 0;
    marks_coder_of(id)->write(sequence, &block->scratch);
    HC_TRY(hc_buffer_status(&block->scratch, error));
    HC_TRY(put_symbols(context, block, id, block->scratch.data, block->scratch.size, out, error));
    if (!modelled.present) return HC_OK;
    if (modelled.size <= entry->size) *entry = modelled;
    memmove(out->data + modelled.offset, out->data + entry->offset, entry->size);
    out->size = modelled.offset + entry->size;
    return HC_OK;
}

static hc_status place_symbols(const hc_block_context *context, hc_block *block, bool alone, hc_error *error) {
    const hc_bases *symbols = &block->streams.sequence.symbols;
    hc_descriptor *descriptor = &block->descriptor;
    bool aligned = block->aligned;
    block->aligned = false;
    descriptor->placement = !alone && symbols->count && hc_uses_slabs(context) ? HC_PLACED_SLAB : HC_PLACED_HERE;
    if (!context->basis || !symbols->count || hc_alphabet_bits(descriptor->alphabet) != 2) return HC_OK;

    hc_search search = {context->codec.cpu, &context->basis->source, hc_bases_strand(symbols),
                        context->codec.level != HC_LEVEL_FAST};
    hc_alignment *alignment = &block->script.alignment;
    HC_TRY((aligned ? hc_rematch : hc_match)(&search, &context->basis->panel, &block->route, alignment, error));
    bool matches = hc_alignment_matched(alignment) * LEAST_MATCHED >= symbols->count,
         shared = !block->streams.qual.size;
    descriptor->pooled = shared && !matches;
    if (matches) descriptor->placement = HC_PLACED_SOURCE;
    if (matches && shared) hc_choose_pooled(alignment);
    return HC_OK;
}

static hc_status put_script(const hc_block_context *context, hc_block *block, bool guided, hc_buffer *out,
                            hc_error *error) {
    hc_coder coder = hc_coder_encoding(out);
    start_model(context, block);
    block->script.guided = guided;
    block->descriptor.streams[HC_STREAM_LITERALS] = (hc_stream_entry){0};
    HC_TRY(hc_code_script(&coder, context->basis, &block->script, error));
    end_modelled(block, HC_STREAM_NUC, &coder);
    return HC_OK;
}

static hc_status put_plain(const hc_block_context *context, hc_block *block, hc_buffer *out, hc_error *error) {
    const hc_bases *literals = &block->script.alignment.literals;
    HC_TRY(put_script(context, block, false, out, error));
    if (literals->count <= HC_SCRIPT_LITERALS) return HC_OK;
    return put_symbols(context, block, HC_STREAM_LITERALS, literals->bytes.data, literals->count, out, error);
}

static hc_status put_guided(const hc_block_context *context, hc_block *block, hc_buffer *out, hc_error *error) {
    HC_TRY(put_script(context, block, true, out, error));
    hc_stream_entry entry = {true, HC_CODEC_GUIDED, .offset = out->size};
    HC_TRY(hc_guided_encode(&context->codec, &context->basis->source, &block->script,
                            hc_bases_strand(&block->streams.sequence.symbols), &entry.count, out, error));
    entry.size = out->size - entry.offset;
    block->descriptor.streams[HC_STREAM_LITERALS] = entry;
    return HC_OK;
}

/* The script must be left as the way that is kept has trained it, so that way is coded last. */
static hc_status put_alignment(const hc_block_context *context, hc_block *block, hc_buffer *out, hc_error *error) {
    if (!hc_tries_guided(context)) return put_plain(context, block, out, error);
    hc_block_context quick = *context;
    quick.codec.level = HC_LEVEL_DEFAULT;
    size_t start = out->size;
    HC_TRY(put_plain(&quick, block, out, error));
    size_t plain_end = out->size;
    out->size = start;
    HC_TRY(put_guided(context, block, out, error));
    if (out->size + GUIDED_OVERHEAD < plain_end && block->descriptor.streams[HC_STREAM_LITERALS].count) return HC_OK;
    out->size = start;
    return put_plain(&quick, block, out, error);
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

hc_status hc_block_encode(const hc_block_context *context, hc_block *block, bool alone, hc_buffer *out,
                          hc_error *error) {
    const hc_streams *streams = &block->streams;
    const hc_sequence *sequence = &streams->sequence;
    block->descriptor = (hc_descriptor){.alphabet = streams->alphabet, .encoding = streams->encoding};
    out->size = 0;
    HC_TRY(hc_list_reads(streams, streams->qual.size, &block->reads, error));
    hc_block_context own = for_stream(context, block, HC_STREAM_NUC);
    HC_TRY(place_symbols(&own, block, alone, error));
    start_model(context, block);

    HC_TRY(put_symbols(context, block, HC_STREAM_CTRL, streams->ctrl.data, streams->ctrl.size, out, error));
    HC_TRY(put_symbols(context, block, HC_STREAM_HDR, streams->hdr.data, streams->hdr.size, out, error));
    if (block->descriptor.placement == HC_PLACED_SOURCE) HC_TRY(put_alignment(context, block, out, error));
    if (block->descriptor.placement == HC_PLACED_HERE)
        HC_TRY(put_symbols(context, block, HC_STREAM_NUC, sequence->symbols.bytes.data, sequence->symbols.count, out,
                           error));
    HC_TRY(put_marks(context, block, HC_STREAM_CASE, sequence->toggles.count, out, error));
    HC_TRY(put_marks(context, block, HC_STREAM_EXTRA, sequence->holes.count, out, error));
    HC_TRY(put_symbols(context, block, HC_STREAM_QUAL, streams->qual.data, streams->qual.size, out, error));
    return put_descriptor_first(block, out, error);
}

static hc_bytes stream_bytes(const hc_block *block, hc_bytes coded, hc_stream_id id) {
    const hc_stream_entry *entry = &block->descriptor.streams[id];
    return (hc_bytes){coded.data + entry->offset, entry->size};
}

static hc_status get_symbols(const hc_block_context *context, const hc_block *block, hc_bytes coded, hc_stream_id id,
                             hc_buffer *out, hc_error *error) {
    const hc_stream_entry *entry = &block->descriptor.streams[id];
    hc_codec_context codec = for_stream(context, block, id).codec;
    if (entry->count > context->most_symbols)
        return hc_fail_damaged(error, "block (it claims more than its file holds)");
    return hc_unpack(entry->codec, &codec, stream_bytes(block, coded, id), entry->count,
                     hc_stream_bits(&block->descriptor, id), out, error);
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
    script->guided = literals->codec == HC_CODEC_GUIDED;
    HC_TRY(hc_code_script(&coder, context->basis, script, error));
    if (script->guided) {
        HC_TRY(hc_guided_decode(&context->codec, &context->basis->source, script,
                                stream_bytes(block, coded, HC_STREAM_LITERALS), literals->count, error));
    } else if (script->literals > HC_SCRIPT_LITERALS) {
        HC_TRY(get_bases(context, block, coded, HC_STREAM_LITERALS, &script->alignment.literals, error));
    }
    if (script->alignment.literals.count != script->literals) return hc_fail_damaged(error, "literals");
    hc_patch(context->codec.cpu, &script->alignment, &block->streams.sequence.symbols);
    return hc_sequence_status(&block->streams.sequence, error);
}

static hc_status get_marks(const hc_block_context *context, hc_block *block, hc_bytes coded, hc_stream_id id,
                           hc_error *error) {
    hc_sequence *sequence = &block->streams.sequence;
    if (block->descriptor.streams[id].codec == HC_CODEC_MODEL) {
        hc_coder coder = hc_coder_decoding(stream_bytes(block, coded, id));
        bool aligned = block->descriptor.placement == HC_PLACED_SOURCE;
        return marks_coder_of(id)->code(&coder, &block->script, aligned, sequence, error);
    }
    HC_TRY(get_symbols(context, block, coded, id, &block->scratch, error));
    if (!marks_coder_of(id)->read(hc_buffer_bytes(&block->scratch), sequence))
        return hc_fail_damaged(error, "CASE or EXTRA stream");
    return hc_sequence_status(sequence, error);
}

hc_status hc_block_decode_text(const hc_block_context *context, hc_block *block, hc_bytes start, hc_error *error) {
    block->streams.alphabet = block->descriptor.alphabet;
    block->streams.encoding = block->descriptor.encoding;
    HC_TRY(get_symbols(context, block, start, HC_STREAM_CTRL, &block->streams.ctrl, error));
    return get_symbols(context, block, start, HC_STREAM_HDR, &block->streams.hdr, error);
}

hc_status hc_block_decode_skeleton(const hc_block_context *context, hc_block *block, hc_bytes start, hc_error *error) {
    hc_coder coder = hc_coder_decoding(stream_bytes(block, start, HC_STREAM_NUC));
    start_model(context, block);
    hc_alignment_clear(&block->script.alignment);
    return hc_code_skeleton(&coder, context->basis, &block->script, error);
}

hc_status hc_block_decode(const hc_block_context *context, hc_block *block, hc_bytes coded, bool has_symbols,
                          hc_error *error) {
    hc_sequence *sequence = &block->streams.sequence;
    HC_TRY(hc_descriptor_read(coded, coded.size, &block->descriptor, error));
    hc_placement placement = block->descriptor.placement;
    if (has_symbols ? placement == HC_PLACED_SOURCE
                    : placement == HC_PLACED_SLAB || (placement == HC_PLACED_SOURCE && !context->basis))
        return hc_fail_damaged(error, "block");
    HC_TRY(hc_block_decode_text(context, block, coded, error));
    start_model(context, block);

    sequence->toggles.count = sequence->holes.count = 0;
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
    HC_ARRAY_FREE(&block->reads);
    hc_route_free(&block->route);
    hc_buffer_free(&block->scratch);
}
