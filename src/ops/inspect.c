/* Listing and describing what a store holds. */
#include "ops/choice.h"
#include "ops/decoder.h"

#define MOST_ROWS 64

static hc_entry entry_of(const hc_item *item, const char *name, const char *reference) {
    return (hc_entry){name, item->kind, reference, item->level, item->size, item->stored_size, item->checksum, {0}};
}

typedef struct {
    hc_entry entry;
    size_t name; /* offsets in the text */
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
    for (size_t i = 0; i < manifest->blocks.count; i++) {
        hc_block *block;
        HC_TRY(hc_decoder_outline(decoder, i, HC_OUTLINE_DESCRIPTOR, &block, error));
        count_bytes(sizes, &block->descriptor);
    }
    for (hc_stream_id stream = 0; stream < HC_STREAM_COUNT; stream++) {
        for (unsigned codec = 0; codec <= UINT8_MAX && details->stream_count + 1 < MOST_ROWS; codec++) {
            if (!sizes[stream][codec]) continue;
            d->rows[details->stream_count++] =
                (hc_stream_size){hc_stream_name(stream), hc_codec_name(codec), sizes[stream][codec]};
            rest -= sizes[stream][codec];
        }
    }
    d->rows[details->stream_count++] = (hc_stream_size){"index", hc_codec_name(HC_CODEC_RAW), rest};
    return HC_OK;
}

static hc_status describe(hc_store *store, description *d, hc_error *error) {
    if (d->item.reference) HC_TRY(hc_shelf_item(store, d->item.reference, &d->reference, error));
    d->details.entry = entry_of(&d->item, d->item.name, d->item.reference ? d->reference.name : NULL);
    d->details.streams = d->rows;
    hc_decoder *decoder;
    HC_TRY(hc_decoder_open(&decoder, store, &d->item, NULL, HC_DECODE_NOTHING, error));
    hc_status status = describe_object(decoder, d, error);
    hc_decoder_close(decoder);
    return status;
}

static hc_status describe_named(hc_store *store, const char *name, hc_details **details, hc_error *error) {
    description *d = calloc(1, sizeof *d);
    *details = NULL;
    hc_status status = d ? hc_shelf_named(store, name, &d->item, error) : hc_fail_memory(error);
    if (status == HC_OK && (status = describe(store, d, error)) != HC_OK) hc_error_prefix(error, "%s", name);
    if (status == HC_OK) {
        *details = &d->details;
    } else {
        free(d);
    }
    return status;
}

hc_status hc_describe(hc_store *store, const char *name, hc_details **details, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, describe_named(session, name, details, error));
}

static hc_status summarize(hc_store *store, hc_summary *summary, hc_error *error) {
    *summary = (hc_summary){.format_version = HC_FORMAT_VERSION};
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
