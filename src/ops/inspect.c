/* Listing and describing what a store holds. */
#include "item/choice.h"
#include "item/decoder.h"
#include "ops/leans.h"

#define MOST_ROWS 64

static hc_entry entry_of(const hc_item *item, const char *name, const char *reference) {
    return (hc_entry){name,
                      item->kind,
                      reference,
                      item->level,
                      item->size,
                      item->stored_size,
                      item->checksum,
                      item->file.path[0] ? item->file.path : NULL,
                      item->file.compression,
                      {0}};
}

typedef struct {
    hc_entry entry;
    size_t name; /* offsets in the text; the file, if there is one, follows the name */
    size_t reference;
} listed;

typedef struct {
    HC_ARRAY(listed) entries;
    hc_u64s names; /* for each id, its offset in the text */
    hc_buffer text;
    size_t damaged;
} listing;

/* Carries on past a damaged entry, whose name is then empty. */
static hc_status gather(hc_store *store, listing *list, hc_error *error) {
    for (hc_item item;;) {
        hc_status status = hc_shelf_next(store, list->names.count, &item, error);
        if (status == HC_ERR_DAMAGED && list->names.count < hc_shelf_count(store)) {
            item = (hc_item){.removed = true};
            list->damaged++;
        } else if (status != HC_OK || !item.id) {
            return status;
        }
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a reference comes before its samples */
        size_t name = list->text.size, reference = item.reference ? list->names.at[item.reference - 1] : SIZE_MAX;
        HC_PUSH(&list->names, name);
        hc_buffer_append(&list->text, item.name, strlen(item.name) + 1);
        if (item.file.path[0]) hc_buffer_append(&list->text, item.file.path, strlen(item.file.path) + 1);
        if (!item.removed && !item.external)
            HC_PUSH(&list->entries, (listed){entry_of(&item, NULL, NULL), name, reference});
        if (list->entries.failed || list->names.failed || list->text.failed) return hc_fail_memory(error);
    }
}

static hc_status list_entries(hc_store *store, hc_entry **entries, size_t *count, hc_error *error) {
    listing list = {0};
    *entries = NULL;
    *count = 0;
    hc_status status = gather(store, &list, error);
    if (status == HC_OK && !(*entries = malloc(list.entries.count * sizeof **entries + list.text.size + 1)))
        status = hc_fail_memory(error);
    if (status == HC_OK && list.entries.count) {
        char *text = memcpy(*entries + list.entries.count, list.text.data, list.text.size);
        for (; *count < list.entries.count; ++*count) {
            listed *next = &list.entries.at[*count];
            next->entry.name = text + next->name;
            if (next->entry.file) next->entry.file = strchr(next->entry.name, 0) + 1;
            if (next->reference != SIZE_MAX) next->entry.reference = text + next->reference;
            (*entries)[*count] = next->entry;
        }
    }
    if (status == HC_OK && list.damaged)
        status =
            hc_fail(error, HC_ERR_DAMAGED,
                    "%s: %zu of its catalogue's entries cannot be read; export the others by name, or restore a backup",
                    store->path, list.damaged);
    HC_ARRAY_FREE(&list.entries);
    HC_ARRAY_FREE(&list.names);
    hc_buffer_free(&list.text);
    return status;
}

hc_status hc_list(hc_store *store, hc_entry **entries, size_t *count, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, list_entries(session, entries, count, error));
}

typedef struct {
    hc_details details;
    hc_stream_size rows[MOST_ROWS];
    hc_item item;
    hc_item reference;
} description;

static void count_bytes(uint64_t (*sizes)[UINT8_MAX + 1], const hc_descriptor *descriptor) {
    for (size_t i = 0; i < HC_STREAM_COUNT; i++) sizes[i][descriptor->streams[i].codec] += descriptor->streams[i].size;
}

static hc_status describe_object(hc_decoder *decoder, description *d, hc_error *error) {
    uint64_t sizes[HC_STREAM_COUNT][UINT8_MAX + 1] = {{0}}, rest = d->item.stored_size;
    const hc_manifest *manifest = &decoder->manifest;
    hc_details *details = &d->details;
    details->records = d->item.records;
    details->residues = d->item.residues;
    details->blocks = manifest->blocks.count;
    for (size_t i = 0; i < manifest->slabs.count; i++)
        sizes[HC_STREAM_NUC][manifest->slabs.at[i].codec] += manifest->slabs.at[i].size;
    uint8_t part_codec = 0;
    if (d->item.part_size)
        HC_TRY(hc_shelf_read_into(decoder->store, d->item.id, hc_item_body_size(&d->item), 1, &part_codec, error));
    sizes[HC_STREAM_LITERALS][part_codec] += d->item.part_size;
    for (size_t i = 0; i < manifest->blocks.count; i++) {
        hc_block *block;
        HC_TRY(hc_decoder_outline(decoder, i, HC_OUTLINE_DESCRIPTOR, &block, error));
        count_bytes(sizes, &block->descriptor);
    }
    for (hc_stream_id stream = 0; stream < HC_STREAM_COUNT; stream++) {
        for (unsigned codec = 0; codec <= UINT8_MAX && details->stream_count + 2 < MOST_ROWS; codec++) {
            if (!sizes[stream][codec]) continue;
            d->rows[details->stream_count++] =
                (hc_stream_size){hc_stream_name(stream), hc_codec_name(codec), sizes[stream][codec]};
            rest -= sizes[stream][codec];
        }
    }
    if (d->item.lane_size) d->rows[details->stream_count++] = (hc_stream_size){"nuc", "lane", d->item.lane_size};
    d->rows[details->stream_count++] = (hc_stream_size){"index", hc_codec_name(HC_CODEC_RAW), rest - d->item.lane_size};
    return HC_OK;
}

static hc_status describe(hc_store *store, description *d, hc_error *error) {
    if (d->item.reference) HC_TRY(hc_shelf_item(store, d->item.reference, &d->reference, error));
    d->details.entry = entry_of(&d->item, d->item.name, d->item.reference ? d->reference.name : NULL);
    d->details.streams = d->rows;
    hc_decoder *decoder;
    HC_TRY(hc_decoder_open(&decoder, store, &d->item, NULL, HC_DECODE_STORED, error));
    hc_status status = describe_object(decoder, d, error);
    hc_decoder_close(decoder);
    return status;
}

/* The leans and their names go after the description, so that one free() releases it all. */
static hc_status describe_with(hc_store *store, const hc_item *item, const hc_leans *leans, hc_details **details,
                               hc_error *error) {
    description *d = calloc(1, sizeof *d + leans->list.count * sizeof(hc_lean) + leans->names.size);
    if (!d) return hc_fail_memory(error);
    hc_lean *list = (hc_lean *)(d + 1);
    const char *name =
        leans->list.count ? memcpy(list + leans->list.count, leans->names.data, leans->names.size) : NULL;
    for (size_t i = 0; i < leans->list.count; i++, name += strlen(name) + 1) {
        list[i] = leans->list.at[i];
        list[i].name = name;
    }
    d->item = *item;
    d->details = (hc_details){
        .format_version = item->legacy ? 1 : HC_FORMAT_VERSION, .leans = list, .lean_count = leans->list.count};
    hc_status status = describe(store, d, error);
    if (status == HC_OK) *details = &d->details;
    if (status != HC_OK) free(d);
    return status;
}

static hc_status describe_named(hc_store *store, const char *name, hc_details **details, hc_error *error) {
    hc_item item;
    hc_leans leans = {0};
    *details = NULL;
    HC_TRY(hc_shelf_named(store, name, &item, error));
    hc_status status = hc_list_leans(store, &item, &leans, error);
    if (status == HC_OK) status = describe_with(store, &item, &leans, details, error);
    if (status != HC_OK) hc_error_prefix(error, "%s", name);
    hc_leans_free(&leans);
    return status;
}

hc_status hc_describe(hc_store *store, const char *name, hc_details **details, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, describe_named(session, name, details, error));
}

static hc_status summarize(hc_store *store, hc_summary *summary, hc_error *error) {
    *summary = (hc_summary){.format_version = hc_shelf_version(store)};
    for (hc_item item = {0};;) {
        HC_TRY(hc_shelf_next(store, item.id, &item, error));
        if (!item.id) break;
        *(item.removed ? &summary->removed_size : &summary->stored_size) += item.stored_size;
        if (item.removed || item.external) continue;
        ++*(item.kind == HC_KIND_REFERENCE ? &summary->references : &summary->samples);
        summary->size += item.size;
    }
    const hc_store *root = store->root;
    summary->cache_size = root->folder ? hc_tree_size(root->cache) : 0;
    summary->data_size = root->folder    ? hc_folder_data_size(root->folder)
                         : root->archive ? hc_archive_size(root->archive)
                                         : 0;
    return HC_OK;
}

hc_status hc_summarize(hc_store *store, hc_summary *summary, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, summarize(session, summary, error));
}

unsigned hc_store_threads(const hc_store *store) { return hc_workers_threads(store->workers); }
