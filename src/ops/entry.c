#include "ops/entry.h"

#include "item/decoder.h"

/* By the descriptor of its first block. Where that is damaged, its size has to do. */
static bool is_fastq(hc_store *store, const hc_item *item) {
    hc_decoder *decoder;
    hc_block *block;
    hc_error ignored;
    if (!hc_item_may_be_reads(item) || hc_item_has_lane(item)) return false;
    bool fastq = hc_decoder_open(&decoder, store, item, NULL, HC_DECODE_STORED, &ignored) != HC_OK ||
                 hc_decoder_outline(decoder, 0, HC_OUTLINE_DESCRIPTOR, &block, &ignored) != HC_OK ||
                 block->descriptor.streams[HC_STREAM_QUAL].present;
    hc_decoder_close(decoder);
    return fastq;
}

hc_entry hc_entry_of(hc_store *store, const hc_item *item, const char *reference) {
    return (hc_entry){.name = item->name,
                      .kind = item->kind,
                      .reference = reference,
                      .level = item->level,
                      .size = item->size,
                      .stored_size = item->stored_size,
                      .checksum = item->checksum,
                      .file = item->file.path[0] ? item->file.path : NULL,
                      .records = item->records,
                      .number = (uint32_t)item->id,
                      .compression = (uint8_t)item->file.compression,
                      .fastq = is_fastq(store, item)};
}

hc_status hc_item_of_entry(hc_store *store, const hc_entry *entry, hc_item *item, hc_error *error) {
    item->id = 0;
    if (entry->number) HC_TRY(hc_shelf_next(store, entry->number - 1, item, error));
    if (item->id && !item->external && item->size == entry->size && item->checksum == entry->checksum) return HC_OK;
    return hc_fail(error, HC_ERR_NOT_FOUND, "%s no longer has %s where it was listed; list it again", store->path,
                   entry->name);
}
