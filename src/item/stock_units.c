#include "base/reader.h"
#include "base/sort.h"
#include "item/block.h"
#include "item/manifest.h"
#include "item/stock_parts.h"

static hc_status read_descriptor(hc_stock *stock, uint64_t offset, uint64_t size, hc_descriptor *descriptor,
                                 hc_error *error) {
    uint8_t start[HC_MAX_DESCRIPTOR_SIZE];
    hc_bytes bytes = {start, hc_min(size, sizeof start)};
    HC_TRY(hc_shelf_read_into(stock->root, stock->id, offset, bytes.size, start, error));
    return hc_descriptor_read(bytes, size, descriptor, error);
}

static hc_status list_blocks(hc_stock *stock, hc_manifest *manifest, bool alone, hc_error *error) {
    if (alone) {
        hc_descriptor descriptor;
        HC_TRY(read_descriptor(stock, 0, manifest->blocks.at->size, &descriptor, error));
        manifest->blocks.at->bits = hc_alphabet_bits(descriptor.alphabet);
        manifest->blocks.at->symbols = descriptor.streams[HC_STREAM_NUC].count;
    }
    for (size_t i = 0; i < manifest->slabs.count; i++) {
        const hc_slab_entry *slab = &manifest->slabs.at[i];
        HC_PUSH(&stock->streams,
                (hc_stock_stream){stock, slab->offset, slab->size, 4 * slab->bytes, slab->codec, .is_block = false});
    }
    for (size_t i = 0; i < manifest->blocks.count; i++) {
        const hc_block_entry *block = &manifest->blocks.at[i];
        if (block->bits != 2 || !block->symbols) continue;
        HC_PUSH(&stock->units,
                (hc_stock_unit){stock->count, block->symbols, block->in_slab ? block->slab : stock->streams.count,
                                block->in_slab ? 4 * block->slab_start : 0, block->offset, block->size, NULL});
        if (!block->in_slab)
            HC_PUSH(&stock->streams,
                    (hc_stock_stream){stock, block->offset, block->size, block->symbols, .is_block = true});
        stock->count += block->symbols;
    }
    return stock->units.failed || stock->streams.failed ? hc_fail_memory(error) : HC_OK;
}

hc_status hc_list_body(hc_stock *stock, const hc_item *item, hc_error *error) {
    hc_manifest manifest = {0};
    hc_status status = hc_manifest_load(&manifest, stock->root, item, error);
    if (status == HC_OK) status = list_blocks(stock, &manifest, !item->manifest_size, error);
    hc_manifest_free(&manifest);
    return status;
}

hc_status hc_list_part(hc_stock *stock, const hc_item *item, hc_error *error) {
    uint64_t offset = hc_item_body_size(item), end = offset + item->part_size;
    if (item->legacy || !item->reference || item->pooled >> HC_PART_BITS) return hc_fail_damaged(error, "catalogue");
    while (stock->count < item->pooled) {
        uint8_t start[1 + 10];
        hc_reader reader = hc_reader_of((hc_bytes){start, hc_min(end - offset, sizeof start)});
        HC_TRY(hc_shelf_read_into(stock->root, stock->id, offset, reader.left, start, error));
        uint64_t count = hc_min(item->pooled - stock->count, HC_PART_SLAB);
        unsigned codec = hc_read_byte(&reader);
        uint64_t size = stock->count + count < item->pooled ? hc_read_varint(&reader) : end - offset - 1;
        offset += (uint64_t)(reader.at - start);
        if (reader.failed || size > hc_min(end - offset, HC_CODEC_MAX_SIZE)) return hc_fail_damaged(error, "part");
        HC_PUSH(&stock->units, (hc_stock_unit){stock->count, count, stock->streams.count, .skipped = 0});
        HC_PUSH(&stock->streams, (hc_stock_stream){stock, offset, size, count, codec, .is_block = false});
        stock->count += count;
        offset += size;
    }
    return stock->units.failed || stock->streams.failed ? hc_fail_memory(error) : HC_OK;
}

static hc_status encode_slab(const hc_choice *choice, hc_symbols symbols, bool last, hc_buffer *coded, hc_buffer *copy,
                             hc_buffer *out, hc_error *error) {
    unsigned codec;
    coded->size = 0;
    HC_TRY(hc_pack(choice, HC_STREAM_LITERALS, symbols, &codec, coded, error));
    hc_buffer_put_byte(out, (uint8_t)codec);
    if (!last) hc_buffer_put_varint(out, coded->size);
    hc_buffer_append(out, coded->data, coded->size);
    if (!copy) return hc_buffer_status(out, error);
    hc_status status = hc_unpack(codec, &choice->codec, hc_buffer_bytes(coded), symbols.count, 2, copy, error);
    if (status == HC_ERR_MEMORY) return status;
    bool same = status == HC_OK &&
                hc_bytes_equal(hc_buffer_bytes(copy), (hc_bytes){symbols.data, hc_packed_size(symbols.count)});
    return same ? hc_buffer_status(out, error) : hc_fail_verification(error);
}

hc_status hc_part_encode(const hc_choice *choice, hc_strand bases, bool verify, hc_buffer *out, hc_error *error) {
    hc_buffer coded = {0}, copy = {0};
    hc_status status = HC_OK;
    for (uint64_t at = 0; at < bases.count && status == HC_OK; at += HC_PART_SLAB) {
        hc_symbols symbols = {bases.data + at / 4, hc_min(bases.count - at, HC_PART_SLAB), 2};
        status =
            encode_slab(choice, symbols, at + symbols.count == bases.count, &coded, verify ? &copy : NULL, out, error);
    }
    hc_buffer_free(&coded);
    hc_buffer_free(&copy);
    return status;
}

static hc_status read_coded(void *user, uint64_t offset, size_t size, uint8_t *out, hc_error *error) {
    const hc_stock_stream *stream = user;
    return hc_shelf_read_into(stream->stock->root, stream->stock->id, stream->offset + offset, size, out, error);
}

static hc_block_context context_of(const hc_stock *stock) {
    return (hc_block_context){.choice.codec = {.cpu = stock->root->cpu, .workers = stock->root->workers},
                              .most_symbols = HC_MOST_EXPANSION * hc_min(stock->file_size + 1, HC_MAX_BLOCK_SIZE)};
}

static hc_status decode_whole_block(hc_stock_stream *stream, hc_bytes coded, hc_error *error) {
    hc_block_context context = context_of(stream->stock);
    hc_block *block = calloc(1, sizeof *block);
    if (!block) return hc_fail_memory(error);
    hc_bases *symbols = &block->streams.sequence.symbols;
    hc_status status = hc_block_decode(&context, block, coded, false, error);
    if (status == HC_OK && (symbols->count != stream->count || hc_alphabet_bits(block->streams.alphabet) != 2))
        status = hc_fail_damaged(error, "block");
    if (status == HC_OK) {
        stream->whole = symbols->bytes;
        symbols->bytes = (hc_buffer){0};
    }
    hc_block_free(block);
    free(block);
    return status;
}

static hc_status decode_whole(hc_stock_stream *stream, hc_error *error) {
    hc_block_context context = context_of(stream->stock);
    hc_buffer coded = {0};
    hc_status status = hc_buffer_resize(&coded, stream->size) ? read_coded(stream, 0, coded.size, coded.data, error)
                                                              : hc_fail_memory(error);
    if (status == HC_OK && stream->is_block) status = decode_whole_block(stream, hc_buffer_bytes(&coded), error);
    if (status == HC_OK && !stream->is_block)
        status = hc_unpack(stream->codec, &context.choice.codec, hc_buffer_bytes(&coded), stream->count, 2,
                           &stream->whole, error);
    if (status != HC_OK) hc_buffer_free(&stream->whole);
    hc_buffer_free(&coded);
    return status;
}

static void narrow(hc_stock_stream *stream, const hc_descriptor *descriptor) {
    const hc_stream_entry *nuc = &descriptor->streams[HC_STREAM_NUC];
    if (stream->is_block && nuc->codec == HC_CODEC_TILES && nuc->count == stream->count)
        *stream = (hc_stock_stream){stream->stock,    stream->offset + nuc->offset, nuc->size, nuc->count, nuc->codec,
                                    .is_block = false};
}

static hc_status open_stream(hc_stock_stream *stream, hc_error *error) {
    hc_descriptor descriptor;
    if (stream->tiles || stream->whole.data) return HC_OK;
    if (stream->is_block) {
        HC_TRY(read_descriptor(stream->stock, stream->offset, stream->size, &descriptor, error));
        narrow(stream, &descriptor);
    }
    if (stream->codec != HC_CODEC_TILES) return decode_whole(stream, error);
    return hc_tiles_open(&stream->tiles, stream->stock->root->cpu, (hc_coded_source){read_coded, stream, stream->size},
                         stream->count, error);
}

static hc_stock_unit *unit_at(const hc_stock *stock, uint64_t base) {
    return &stock->units.at[hc_lower_bound(stock->units.at, stock->units.count, sizeof(hc_stock_unit), base + 1) - 1];
}

hc_status hc_read_units(hc_stock *stock, uint64_t start, uint64_t end, hc_bases *out, hc_error *error) {
    for (uint64_t count; start < end; start += count) {
        const hc_stock_unit *unit = unit_at(stock, start);
        hc_stock_stream *stream = &stock->streams.at[unit->stream];
        uint64_t from = unit->skipped + start - unit->first_base;
        count = hc_min(end, unit->first_base + unit->count) - start;
        pthread_mutex_lock(&stock->opening);
        hc_status status = open_stream(stream, error);
        pthread_mutex_unlock(&stock->opening);
        HC_TRY(status);
        if (stream->tiles) HC_TRY(hc_tiles_read(stream->tiles, from, count, out, error));
        if (!stream->tiles)
            hc_bases_copy(stock->root->cpu, out, (hc_strand){stream->whole.data, stream->count, false}, from, count);
    }
    return hc_buffer_status(&out->bytes, error);
}

static hc_status decode_marks(hc_stock *stock, const hc_stock_unit *unit, hc_block *block, hc_buffer *coded,
                              hc_error *error) {
    hc_block_context context = context_of(stock);
    HC_TRY(read_descriptor(stock, unit->offset, unit->size, &block->descriptor, error));
    if (block->descriptor.placement > HC_PLACED_SLAB || hc_alphabet_bits(block->descriptor.alphabet) != 2)
        return hc_fail_damaged(error, "block");
    block->streams.sequence.symbols.count = unit->count;
    for (hc_stream_id id = HC_STREAM_CASE; id <= HC_STREAM_EXTRA; id++) {
        const hc_stream_entry *entry = &block->descriptor.streams[id];
        if (!hc_buffer_resize(coded, entry->size)) return hc_fail_memory(error);
        HC_TRY(
            hc_shelf_read_into(stock->root, stock->id, unit->offset + entry->offset, entry->size, coded->data, error));
        HC_TRY(hc_block_decode_marks(&context, block, hc_buffer_bytes(coded), id, error));
    }
    return HC_OK;
}

static hc_status open_block(hc_stock *stock, hc_stock_unit *unit, hc_error *error) {
    hc_block *block = calloc(1, sizeof *block);
    hc_stock_block *kept = malloc(sizeof *kept);
    hc_buffer coded = {0};
    hc_status status = block && kept ? decode_marks(stock, unit, block, &coded, error) : hc_fail_memory(error);
    if (status == HC_OK) {
        hc_stock_stream *stream = &stock->streams.at[unit->stream];
        narrow(stream, &block->descriptor);
        *kept = (hc_stock_block){unit->first_base, block->descriptor.alphabet, block->streams.sequence,
                                 stream->codec == HC_CODEC_TILES || stock->cached};
        block->streams.sequence = (hc_sequence){0};
        unit->block = kept;
    }
    if (status != HC_OK) free(kept);
    if (block) hc_block_free(block);
    free(block);
    hc_buffer_free(&coded);
    return status;
}

hc_status hc_stock_block_at(hc_stock *stock, uint64_t base, const hc_stock_block **block, hc_error *error) {
    if (base >= stock->count) return hc_fail_damaged(error, "lane (it reaches past the bases)");
    hc_stock_unit *unit = unit_at(stock, base);
    pthread_mutex_lock(&stock->opening);
    hc_status status = unit->block ? HC_OK : open_block(stock, unit, error);
    *block = unit->block;
    pthread_mutex_unlock(&stock->opening);
    return status;
}

void hc_free_units(hc_stock *stock) {
    for (size_t i = 0; i < stock->streams.count; i++) {
        hc_tiles_close(stock->streams.at[i].tiles);
        hc_buffer_free(&stock->streams.at[i].whole);
    }
    for (size_t i = 0; i < stock->units.count; i++) {
        if (stock->units.at[i].block) hc_sequence_free(&stock->units.at[i].block->sequence);
        free(stock->units.at[i].block);
    }
    HC_ARRAY_FREE(&stock->streams);
    HC_ARRAY_FREE(&stock->units);
}
