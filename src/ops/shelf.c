#include <ctype.h>

#include "ops/store.h"

#define COPY_STEP ((size_t)1 << 20)
/* A typing slip is looked for among this many items, so that an error comes at once in any store. */
#define MOST_COMPARED 100000

/* Takes the root's mutex, and fails if an earlier failure has left its table closed. */
static hc_status enter(hc_store *root, hc_error *error) {
    pthread_mutex_lock(&root->mutex);
    if (root->refstore || !root->folder) return HC_OK;
    pthread_mutex_unlock(&root->mutex);
    return hc_fail(error, HC_ERR_IO, "%s: an earlier failure closed the store; open it again", root->path);
}

static hc_status leave(hc_store *root, hc_status status) {
    pthread_mutex_unlock(&root->mutex);
    return status;
}

static hc_status archived_item(const hc_archive *archive, uint64_t id, hc_item *item) {
    item->id = 0;
    if (archive && id && id <= hc_archive_count(archive)) hc_archive_item(archive, id, item);
    return HC_OK;
}

hc_status hc_shelf_find(hc_store *store, const char *name, hc_item *item, hc_error *error) {
    hc_store *root = store->root;
    HC_TRY(enter(root, error));
    if (root->refstore) return leave(root, hc_refstore_find(root->refstore, name, item, error));
    hc_status status = archived_item(root->archive, root->archive ? hc_archive_find(root->archive, name) : 0, item);
    if (item->id && item->external) item->id = 0;
    return leave(root, status);
}

static hc_status next_item(hc_store *root, uint64_t after, bool references, hc_item *item, hc_error *error) {
    HC_TRY(enter(root, error));
    if (!root->refstore) return leave(root, archived_item(root->archive, after + 1, item));
    return leave(root,
                 (references ? hc_refstore_next_reference : hc_refstore_next)(root->refstore, after, item, error));
}

hc_status hc_shelf_next(hc_store *store, uint64_t after, hc_item *item, hc_error *error) {
    return next_item(store->root, after, false, item, error);
}

hc_status hc_shelf_next_reference(hc_store *store, uint64_t after, hc_item *item, hc_error *error) {
    do {
        HC_TRY(next_item(store->root, after, true, item, error));
        after = item->id;
    } while (item->id && (item->removed || item->kind != HC_KIND_REFERENCE));
    return HC_OK;
}

uint64_t hc_shelf_count(hc_store *store) {
    hc_store *root = store->root;
    pthread_mutex_lock(&root->mutex);
    uint64_t count = root->refstore  ? hc_refstore_next_id(root->refstore) - 1
                     : root->archive ? hc_archive_count(root->archive)
                                     : 0;
    pthread_mutex_unlock(&root->mutex);
    return count;
}

hc_status hc_shelf_item(hc_store *store, uint64_t id, hc_item *item, hc_error *error) {
    HC_TRY(hc_shelf_next(store, id - 1, item, error));
    return item->id ? HC_OK : hc_fail_damaged(error, "catalogue");
}

/* Edits that turn one name into the other, whatever their case. */
static size_t name_distance(const char *a, const char *b) {
    uint16_t row[HC_NAME_MAX + 1];
    size_t b_size = strlen(b);
    for (size_t j = 0; j <= b_size; j++) row[j] = (uint16_t)j;
    for (; *a; a++) {
        unsigned corner = row[0]++;
        for (size_t j = 1; j <= b_size; j++) {
            uint64_t changed = corner + (tolower((unsigned char)*a) != tolower((unsigned char)b[j - 1]));
            corner = row[j];
            row[j] = (uint16_t)hc_min(changed, hc_min(row[j], row[j - 1]) + 1);
        }
    }
    return row[b_size];
}

static hc_status fail_unknown(hc_store *store, const char *name, hc_error *error) {
    char best[HC_NAME_MAX + 1] = "";
    size_t size = strlen(name), best_distance = SIZE_MAX;
    hc_item item = {0};
    while (size <= HC_NAME_MAX && item.id < MOST_COMPARED && hc_shelf_next(store, item.id, &item, error) == HC_OK &&
           item.id) {
        size_t other = strlen(item.name);
        bool begins_it = strncmp(name, item.name, hc_min(size, other)) == 0 && hc_min(size, other) >= 3;
        if (item.removed || item.external || hc_distance(size, other) >= best_distance) continue;
        size_t distance = name_distance(name, item.name);
        if (distance >= best_distance || (!begins_it && 2 * distance > size)) continue;
        best_distance = distance;
        memcpy(best, item.name, sizeof best);
    }
    const char *path = store->path;
    if (*best)
        return hc_fail(error, HC_ERR_NOT_FOUND, "%s has nothing named '%s'; did you mean '%s'?", path, name, best);
    return hc_fail(error, HC_ERR_NOT_FOUND, "%s has nothing named '%s'; ls lists what it has", path, name);
}

hc_status hc_shelf_named(hc_store *store, const char *name, hc_item *item, hc_error *error) {
    hc_status status = hc_shelf_find(store, name, item, error);
    if (status != HC_OK) hc_error_prefix(error, "%s", name);
    return status != HC_OK || item->id ? status : fail_unknown(store, name, error);
}

hc_status hc_shelf_reference(hc_store *store, const char *name, hc_item *item, hc_error *error) {
    HC_TRY(hc_shelf_named(store, name, item, error));
    if (item->kind == HC_KIND_REFERENCE) return HC_OK;
    return hc_fail(error, HC_ERR_ARGUMENT, "%s is a sample, not a reference; ls shows which are", name);
}

hc_status hc_shelf_twin(hc_store *store, const hc_item *item, hc_item *twin, hc_error *error) {
    twin->id = 0;
    do HC_TRY(hc_shelf_next_reference(store, twin->id, twin, error));
    while (twin->id && !hc_item_same_file(twin, item));
    return HC_OK;
}

hc_status hc_shelf_read(hc_store *store, const hc_item *item, uint64_t offset, size_t size, hc_buffer *out,
                        hc_error *error) {
    out->size = 0;
    if (!hc_buffer_resize(out, size)) return hc_fail_memory(error);
    hc_store *root = store->root;
    HC_TRY(enter(root, error));
    return leave(root, root->refstore ? hc_refstore_read(root->refstore, item->id, offset, size, out->data, error)
                                      : hc_archive_read(root->archive, item->id, offset, size, out->data, error));
}

hc_status hc_shelf_copy(hc_store *store, const hc_item *item, const char *task, hc_sink sink, hc_error *error) {
    hc_buffer bytes = {0};
    hc_status status = HC_OK;
    for (uint64_t done = 0; done < item->stored_size && status == HC_OK; done += bytes.size) {
        if (task) status = hc_report_progress(store, (hc_progress){task, item->name, done, item->stored_size}, error);
        if (status == HC_OK)
            status = hc_shelf_read(store, item, done, hc_min(item->stored_size - done, COPY_STEP), &bytes, error);
        if (status == HC_OK) status = sink.append(sink.user, hc_buffer_bytes(&bytes), error);
    }
    hc_buffer_free(&bytes);
    return status;
}

static hc_status append_to_refstore(void *refstore, hc_bytes bytes, hc_error *error) {
    return hc_refstore_append(refstore, bytes, error);
}

hc_sink hc_refstore_sink(hc_refstore *refstore) { return (hc_sink){append_to_refstore, refstore}; }
