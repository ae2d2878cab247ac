/* Where the bytes of one item go. */
#include "item/choice.h"
#include "item/decoder.h"
#include "ops/entry.h"

#define MOST_ROWS 64
/* Those of the lane and of the index, which always get room. */
#define CLOSING_ROWS 2

typedef struct {
    hc_details details;
    hc_stream_size rows[MOST_ROWS];
    hc_item item;
    hc_item reference;
} description;

/* Stored bytes, by stream and codec. */
typedef struct {
    uint64_t of[HC_STREAM_COUNT][UINT8_MAX + 1];
} coded_sizes;

static hc_status count_bytes(hc_decoder *decoder, const hc_item *item, coded_sizes *sizes, hc_error *error) {
    const hc_manifest *manifest = &decoder->manifest;
    for (size_t i = 0; i < manifest->slabs.count; i++)
        sizes->of[HC_STREAM_NUC][manifest->slabs.at[i].codec] += manifest->slabs.at[i].size;
    uint8_t part_codec = 0;
    if (item->part_size)
        HC_TRY(hc_shelf_read_into(decoder->store, item->id, hc_item_body_size(item), 1, &part_codec, error));
    sizes->of[HC_STREAM_LITERALS][part_codec] += item->part_size;
    for (size_t i = 0; i < manifest->blocks.count; i++) {
        hc_block *block;
        HC_TRY(hc_decoder_outline(decoder, i, HC_OUTLINE_DESCRIPTOR, &block, error));
        const hc_stream_entry *streams = block->descriptor.streams;
        for (size_t j = 0; j < HC_STREAM_COUNT; j++) sizes->of[j][streams[j].codec] += streams[j].size;
    }
    return HC_OK;
}

/* The last row takes whatever the others leave, so that they add up to the stored size. */
static void list_rows(description *d, const coded_sizes *sizes) {
    size_t count = 0;
    uint64_t rest = d->item.stored_size - d->item.lane_size;
    for (hc_stream_id stream = 0; stream < HC_STREAM_COUNT; stream++) {
        for (unsigned codec = 0; codec <= UINT8_MAX && count + CLOSING_ROWS < MOST_ROWS; codec++) {
            uint64_t size = sizes->of[stream][codec];
            if (!size) continue;
            d->rows[count++] = (hc_stream_size){hc_stream_name(stream), hc_codec_name(codec), size};
            rest -= size;
        }
    }
    if (d->item.lane_size) d->rows[count++] = (hc_stream_size){"nuc", "lane", d->item.lane_size};
    d->rows[count++] = (hc_stream_size){"index", hc_codec_name(HC_CODEC_RAW), rest};
    d->details.stream_count = count;
}

static hc_status describe_object(hc_decoder *decoder, description *d, hc_error *error) {
    coded_sizes sizes = {0};
    d->details.records = d->item.records;
    d->details.residues = d->item.residues;
    d->details.blocks = decoder->manifest.blocks.count;
    HC_TRY(count_bytes(decoder, &d->item, &sizes, error));
    list_rows(d, &sizes);
    return HC_OK;
}

static hc_status describe(hc_store *store, description *d, hc_error *error) {
    if (d->item.reference) HC_TRY(hc_shelf_item(store, d->item.reference, &d->reference, error));
    d->details.entry = hc_entry_of(store, &d->item, d->item.reference ? d->reference.name : NULL);
    d->details.streams = d->rows;
    d->details.format_version = d->item.legacy ? 1 : HC_FORMAT_VERSION;
    hc_decoder *decoder;
    HC_TRY(hc_decoder_open(&decoder, store, &d->item, NULL, HC_DECODE_STORED, error));
    hc_status status = describe_object(decoder, d, error);
    hc_decoder_close(decoder);
    return status;
}

static hc_status describe_named(hc_store *store, const char *name, hc_details **details, hc_error *error) {
    description *d = calloc(1, sizeof *d);
    hc_status status = d ? hc_shelf_named(store, name, &d->item, error) : hc_fail_memory(error);
    if (status == HC_OK && (status = describe(store, d, error)) != HC_OK) hc_error_prefix(error, "%s", name);
    *details = status == HC_OK ? &d->details : NULL;
    if (status != HC_OK) free(d);
    return status;
}

hc_status hc_describe(hc_store *store, const char *name, hc_details **details, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, describe_named(session, name, details, error));
}
