/* Listing what a store holds. */
#include "ops/entry.h"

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
            HC_PUSH(&list->entries, (listed){hc_entry_of(store, &item, NULL), name, reference});
        if (list->entries.failed || list->names.failed || list->text.failed) return hc_fail_memory(error);
    }
}

/* The text goes after the entries, so that one free() releases it all. */
static hc_status hand_over(const listing *list, hc_entry **entries, size_t *count, hc_error *error) {
    hc_entry *all = malloc(list->entries.count * sizeof *all + list->text.size + 1);
    if (!all) return hc_fail_memory(error);
    char *text = (char *)(all + list->entries.count);
    if (list->text.size) memcpy(text, list->text.data, list->text.size);
    for (size_t i = 0; i < list->entries.count; i++) {
        const listed *next = &list->entries.at[i];
        all[i] = next->entry;
        all[i].name = text + next->name;
        if (all[i].file) all[i].file = all[i].name + strlen(all[i].name) + 1;
        if (next->reference != SIZE_MAX) all[i].reference = text + next->reference;
    }
    *entries = all;
    *count = list->entries.count;
    return HC_OK;
}

static hc_status list_entries(hc_store *store, hc_entry **entries, size_t *count, hc_error *error) {
    listing list = {0};
    hc_status status = gather(store, &list, error);
    if (status == HC_OK) status = hand_over(&list, entries, count, error);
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
    *entries = NULL;
    *count = 0;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, list_entries(session, entries, count, error));
}

typedef struct {
    hc_entry entry;
    hc_item item;
    hc_item reference;
} finding;

static hc_status find(hc_store *store, const char *name, finding *f, hc_error *error) {
    HC_TRY(hc_shelf_named(store, name, &f->item, error));
    if (f->item.reference) HC_TRY(hc_shelf_item(store, f->item.reference, &f->reference, error));
    f->entry = hc_entry_of(store, &f->item, f->item.reference ? f->reference.name : NULL);
    return HC_OK;
}

hc_status hc_find(hc_store *store, const char *name, hc_entry **entry, hc_error *error) {
    hc_store *session;
    *entry = NULL;
    HC_TRY(hc_begin_reading(store, &session, error));
    finding *f = malloc(sizeof *f);
    hc_status status = f ? find(session, name, f, error) : hc_fail_memory(error);
    if (status == HC_OK) *entry = &f->entry;
    if (status != HC_OK) free(f);
    return hc_end_reading(session, status);
}

static hc_status summarize(hc_store *store, hc_summary *summary, hc_error *error) {
    *summary = (hc_summary){.format_version = hc_shelf_version(store)};
    for (hc_item item = {0};;) {
        HC_TRY(hc_shelf_next(store, item.id, &item, error));
        if (!item.id) break;
        if (item.removed) {
            summary->removed_size += item.stored_size;
            continue;
        }
        summary->stored_size += item.stored_size;
        if (item.external) continue;
        summary->references += item.kind == HC_KIND_REFERENCE;
        summary->samples += item.kind != HC_KIND_REFERENCE;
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
