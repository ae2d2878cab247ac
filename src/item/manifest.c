/* A manifest is a run of records in the order of the object. Each starts with a byte, which is the bits a symbol plus
 * its kind, and its stored size. A slab goes on with its codec and its bytes of symbols; a block with its symbols, the
 * residues in its holes, its records and its checksum. */
#include "item/manifest.h"

#include "base/reader.h"
#include "codecs/codec.h"
#include "fastx/streams.h"

enum { BITS_MASK = 15, BLOCK = 0, BLOCK_IN_SLAB = 16, SLAB = 32 };

void hc_manifest_put_block(hc_buffer *out, const hc_block_entry *block) {
    hc_buffer_put_byte(out, (uint8_t)(block->bits + (block->in_slab ? BLOCK_IN_SLAB : BLOCK)));
    hc_buffer_put_varint(out, block->size);
    hc_buffer_put_varint(out, block->symbols);
    hc_buffer_put_varint(out, block->residues - block->symbols);
    hc_buffer_put_varint(out, block->records);
    hc_buffer_put_u64(out, block->checksum);
}

void hc_manifest_put_slab(hc_buffer *out, const hc_slab_entry *slab) {
    hc_buffer_put_byte(out, (uint8_t)(slab->bits + SLAB));
    hc_buffer_put_varint(out, slab->size);
    hc_buffer_put_byte(out, (uint8_t)slab->codec);
    hc_buffer_put_varint(out, slab->bytes);
}

static bool read_records(hc_manifest *manifest, const hc_item *item, hc_bytes bytes) {
    uint64_t end = hc_item_body_size(item) - bytes.size;
    hc_reader reader = hc_reader_of(bytes);
    hc_block_entry block = {0};
    uint64_t offset = 0;
    while (reader.left && !reader.failed) {
        unsigned lead = hc_read_byte(&reader), bits = lead & BITS_MASK, kind = lead - bits;
        uint64_t size = hc_read_bounded(&reader, hc_min(end - offset, HC_CODEC_MAX_SIZE));
        if ((bits != 2 && bits != 4 && bits != 8) || kind > SLAB) return false;
        if (kind == SLAB) {
            unsigned codec = hc_read_byte(&reader);
            uint64_t packed = hc_read_bounded(&reader, HC_MAX_SLAB_SIZE);
            HC_PUSH(&manifest->slabs, (hc_slab_entry){offset, size, bits, codec, packed});
        } else {
            block = (hc_block_entry){.first_residue = block.first_residue + block.residues,
                                     .offset = offset,
                                     .size = size,
                                     .bits = bits,
                                     .in_slab = kind == BLOCK_IN_SLAB,
                                     .first_base = block.first_base + (block.bits == 2 ? block.symbols : 0)};
            block.symbols = hc_read_bounded(&reader, HC_MAX_BLOCK_SIZE);
            block.residues = block.symbols + hc_read_bounded(&reader, HC_MAX_BLOCK_SIZE - block.symbols);
            block.records = hc_read_bounded(&reader, HC_MAX_BLOCK_SIZE);
            block.checksum = hc_read_u64(&reader);
            HC_PUSH(&manifest->blocks, block);
        }
        offset += size;
    }
    return !reader.failed && offset == end && manifest->blocks.count &&
           block.first_residue + block.residues == item->residues;
}

/* Blocks fill the slabs in order. */
static bool assign_slabs(hc_manifest *manifest) {
    size_t slab = 0;
    uint64_t used = 0;
    for (size_t i = 0; i < manifest->blocks.count; i++) {
        hc_block_entry *block = &manifest->blocks.at[i];
        if (!block->in_slab) continue;
        if (slab == manifest->slabs.count || manifest->slabs.at[slab].bits != block->bits) return false;
        block->slab = slab;
        block->slab_start = used;
        used += hc_symbols_size(block->symbols, block->bits);
        if (used > manifest->slabs.at[slab].bytes) return false;
        if (used < manifest->slabs.at[slab].bytes) continue;
        slab++;
        used = 0;
    }
    return slab == manifest->slabs.count;
}

/* `bytes` are the last of the item's body. */
static hc_status read_manifest(hc_manifest *manifest, const hc_item *item, hc_bytes bytes, hc_error *error) {
    manifest->blocks.count = manifest->slabs.count = 0;
    bool sound = hc_item_body_size(item) <= HC_CODEC_MAX_SIZE && item->size <= HC_MAX_BLOCK_SIZE;
    if (bytes.size) {
        sound = read_records(manifest, item, bytes) && assign_slabs(manifest);
    } else {
        HC_PUSH(&manifest->blocks, (hc_block_entry){.size = hc_item_body_size(item),
                                                    .residues = item->residues,
                                                    .records = item->records,
                                                    .checksum = item->checksum});
    }
    if (manifest->blocks.failed || manifest->slabs.failed) return hc_fail_memory(error);
    return sound ? HC_OK : hc_fail_damaged(error, "manifest");
}

hc_status hc_manifest_load(hc_manifest *manifest, hc_store *store, const hc_item *item, hc_error *error) {
    hc_buffer bytes = {0};
    uint64_t size = item->manifest_size;
    if (size > HC_CODEC_MAX_SIZE) return hc_fail_damaged(error, "manifest");
    hc_status status = size ? hc_shelf_read(store, item, hc_item_body_size(item) - size, size, &bytes, error) : HC_OK;
    if (status == HC_OK) status = read_manifest(manifest, item, hc_buffer_bytes(&bytes), error);
    hc_buffer_free(&bytes);
    return status;
}

void hc_manifest_free(hc_manifest *manifest) {
    HC_ARRAY_FREE(&manifest->blocks);
    HC_ARRAY_FREE(&manifest->slabs);
}
