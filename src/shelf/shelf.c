#include <ctype.h>
#include <inttypes.h>

#include "shelf/store.h"

#define COPY_STEP ((size_t)1 << 20)
/* A typing slip is looked for among this many items, so that an error comes at once in any store. */
#define MOST_COMPARED 100000
/* Names that begin alike for all of the shorter are near whatever their distance, if that is this long. */
#define SHORTEST_PREFIX 3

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

static hc_status archived_item(hc_archive *archive, uint64_t id, bool named, hc_item *item, hc_u64s *leans,
                               hc_error *error) {
    item->id = 0;
    bool exists = archive && id && id <= hc_archive_count(archive);
    return exists ? hc_archive_item(archive, id, named, item, leans, error) : HC_OK;
}

hc_status hc_shelf_find(hc_store *store, const char *name, hc_item *item, hc_error *error) {
    hc_store *root = store->root;
    uint64_t id = 0;
    HC_TRY(enter(root, error));
    if (root->refstore) return leave(root, hc_refstore_find(root->refstore, name, item, error));
    hc_status status = root->archive ? hc_archive_find(root->archive, name, &id, error) : HC_OK;
    if (status == HC_OK) status = archived_item(root->archive, id, true, item, NULL, error);
    if (status == HC_OK && item->id && item->external) item->id = 0;
    return leave(root, status);
}

static hc_status next_item(hc_store *root, uint64_t after, bool named, hc_item *item, hc_u64s *leans, hc_error *error) {
    HC_TRY(enter(root, error));
    return leave(root, root->refstore ? hc_refstore_next(root->refstore, after, item, leans, error)
                                      : archived_item(root->archive, after + 1, named, item, leans, error));
}

hc_status hc_shelf_next(hc_store *store, uint64_t after, hc_item *item, hc_error *error) {
    return next_item(store->root, after, true, item, NULL, error);
}

static hc_status next_reference(hc_store *root, uint64_t after, hc_item *item, hc_error *error) {
    uint64_t id = 0;
    HC_TRY(enter(root, error));
    if (root->refstore) return leave(root, hc_refstore_next_reference(root->refstore, after, item, error));
    hc_status status = root->archive ? hc_archive_next_reference(root->archive, after, &id, error) : HC_OK;
    return leave(root, status == HC_OK ? archived_item(root->archive, id, true, item, NULL, error) : status);
}

hc_status hc_shelf_next_reference(hc_store *store, uint64_t after, hc_item *item, hc_error *error) {
    do {
        HC_TRY(next_reference(store->root, after, item, error));
        after = item->id;
    } while (item->id && (item->removed || item->kind != HC_KIND_REFERENCE));
    return HC_OK;
}

hc_status hc_shelf_check_index(hc_store *store, hc_error *error) {
    hc_store *root = store->root;
    HC_TRY(enter(root, error));
    return leave(root, root->archive ? hc_archive_check_index(root->archive, error) : HC_OK);
}

unsigned hc_shelf_version(hc_store *store) {
    hc_store *root = store->root;
    pthread_mutex_lock(&root->mutex);
    unsigned version = root->refstore  ? hc_refstore_version(root->refstore)
                       : root->archive ? hc_archive_version(root->archive)
                                       : HC_FORMAT_VERSION;
    pthread_mutex_unlock(&root->mutex);
    return version;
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

hc_status hc_shelf_leans(hc_store *store, uint64_t id, bool named, hc_item *item, hc_u64s *leans, hc_error *error) {
    HC_TRY(next_item(store->root, id - 1, named, item, leans, error));
    return item->id ? HC_OK : hc_fail_damaged(error, "catalogue");
}

hc_status hc_shelf_item(hc_store *store, uint64_t id, hc_item *item, hc_error *error) {
    return hc_shelf_leans(store, id, true, item, NULL, error);
}

void hc_shelf_blame(hc_store *store, uint64_t id, hc_error *error) {
    static const char words[] = "it leans on";
    hc_item item;
    hc_error ignored;
    if (error->status != HC_ERR_DAMAGED || strncmp(error->message, words, sizeof words - 1) == 0) return;
    if (hc_shelf_item(store, id, &item, &ignored) == HC_OK) {
        hc_error_prefix(error, "%s %s%s", words, item.name, item.removed ? " (removed)" : "");
    } else {
        hc_error_prefix(error, "%s item %" PRIu64, words, id);
    }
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

typedef struct {
    char name[HC_NAME_MAX + 1]; /* empty while nothing has come close */
    size_t distance;
} suggestion;

static void consider(suggestion *best, const char *typed, const char *candidate) {
    size_t size = strlen(typed), other = strlen(candidate), shared = hc_min(size, other);
    if (hc_distance(size, other) >= best->distance) return;
    size_t distance = name_distance(typed, candidate);
    bool begins_it = shared >= SHORTEST_PREFIX && strncmp(typed, candidate, shared) == 0;
    if (distance >= best->distance || (!begins_it && 2 * distance > size)) return;
    best->distance = distance;
    memcpy(best->name, candidate, other + 1);
}

/* Looks through the catalogue for a name that its index lacks. It is there only if the index is damaged, or a writer
 * has just added it. Otherwise the error suggests the nearest. */
static hc_status search_for(hc_store *store, const char *name, hc_item *found, hc_error *error) {
    suggestion best = {.distance = SIZE_MAX};
    bool could_be_a_name = strlen(name) <= HC_NAME_MAX;
    hc_item item;
    for (uint64_t id = 0; could_be_a_name && id < MOST_COMPARED; id++) {
        hc_status status = hc_shelf_next(store, id, &item, error);
        if (status == HC_ERR_DAMAGED && id < hc_shelf_count(store)) continue;
        if (status != HC_OK || !item.id) break;
        if (item.removed || item.external) continue;
        if (strcmp(name, item.name) == 0) {
            *found = item;
            return HC_OK;
        }
        consider(&best, name, item.name);
    }
    const char *path = store->path;
    if (*best.name)
        return hc_fail(error, HC_ERR_NOT_FOUND, "%s has nothing named '%s'; did you mean '%s'?", path, name, best.name);
    return hc_fail(error, HC_ERR_NOT_FOUND, "%s has nothing named '%s'; ls lists what it has", path, name);
}

/* Gives the item even where it fails for its being missing from the index. */
hc_status hc_shelf_indexed(hc_store *store, const char *name, hc_item *item, hc_error *error) {
    hc_item again;
    hc_status status = hc_shelf_find(store, name, item, error);
    if (status != HC_OK) {
        hc_error_prefix(error, "%s", name);
        item->id = 0;
    }
    if (status != HC_OK || item->id) return status;
    HC_TRY(search_for(store, name, item, error));
    if (hc_shelf_find(store, name, &again, error) == HC_OK && again.id) return HC_OK;
    return hc_fail(error, HC_ERR_DAMAGED, "%s: the index of names in %s is damaged; compact makes it anew", name,
                   store->path);
}

hc_status hc_shelf_named(hc_store *store, const char *name, hc_item *item, hc_error *error) {
    hc_status status = hc_shelf_indexed(store, name, item, error);
    if (status != HC_ERR_DAMAGED || !item->id) return status;
    hc_note(store, HC_NOTE_WARNING, "%s", error->message);
    return HC_OK;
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

hc_status hc_shelf_read_into(hc_store *store, uint64_t id, uint64_t offset, size_t size, uint8_t *out,
                             hc_error *error) {
    hc_store *root = store->root;
    if (!size) return HC_OK;
    HC_TRY(enter(root, error));
    return leave(root, root->refstore ? hc_refstore_read(root->refstore, id, offset, size, out, error)
                                      : hc_archive_read(root->archive, id, offset, size, out, error));
}

hc_status hc_shelf_read(hc_store *store, const hc_item *item, uint64_t offset, size_t size, hc_buffer *out,
                        hc_error *error) {
    out->size = 0;
    if (!hc_buffer_resize(out, size)) return hc_fail_memory(error);
    return hc_shelf_read_into(store, item->id, offset, size, out->data, error);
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

static hc_status append_to_buffer(void *buffer, hc_bytes bytes, hc_error *error) {
    hc_buffer_append(buffer, bytes.data, bytes.size);
    return hc_buffer_status(buffer, error);
}

hc_sink hc_buffer_sink(hc_buffer *buffer) { return (hc_sink){append_to_buffer, buffer}; }

static hc_status add_to_hasher(void *hasher, hc_bytes bytes, hc_error *error) {
    (void)error;
    if (hasher) hc_hasher_add(hasher, bytes);
    return HC_OK;
}

hc_sink hc_hasher_sink(hc_hasher *hasher) { return (hc_sink){add_to_hasher, hasher}; }
