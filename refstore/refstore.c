#include "refstore/refstore.h"

#include "base/reader.h"
#include "refstore/rows.h"

struct hc_refstore {
    const char *folder;
    hc_table *table;
    unsigned version;
    uint64_t next_id;
    bool changed;   /* since the last commit */
    bool committed; /* anything, through this handle */
    bool swept;
    uint64_t written; /* of the next object, without `pending` */
    hc_buffer pending;
    hc_buffer value;
    hc_u64s leans;
};

/* The number that ends a key: an id, or the end of a piece. 0 if it is too short to have one. */
static uint64_t last_number(hc_bytes bytes) {
    return bytes.size > 8 ? __builtin_bswap64(hc_load64(bytes.data + bytes.size - 8)) : 0;
}

static hc_status fail_missing(const hc_refstore *store, const char *what, hc_error *error) {
    return hc_fail(error, HC_ERR_DAMAGED,
                   "%s/" HC_TABLE_FILE
                   " is damaged (%s is missing); run repair, with --from BACKUP.hec if you have one",
                   store->folder, what);
}

static hc_status read_header(hc_refstore *store, hc_error *error) {
    hc_row row;
    HC_TRY(hc_table_seek(store->table, (hc_bytes){(const uint8_t *)"", 1}, 0, &row, error));
    store->next_id = 1;
    store->version = HC_FORMAT_VERSION;
    if (!row.found) return HC_OK;
    if (!hc_bytes_equal(row.key, hc_text_bytes("H"))) return fail_missing(store, "its header", error);
    hc_reader reader = hc_reader_of(row.value);
    uint64_t version = hc_read_varint(&reader);
    store->next_id = hc_read_varint(&reader);
    store->version = (unsigned)version;
    return version && version <= HC_FORMAT_VERSION ? HC_OK : hc_fail_version(error, store->folder, version);
}

static hc_status write_header(hc_refstore *store, hc_error *error) {
    store->value.size = 0;
    hc_buffer_put_varint(&store->value, store->version);
    hc_buffer_put_varint(&store->value, store->next_id);
    HC_TRY(hc_buffer_status(&store->value, error));
    return hc_table_put(store->table, hc_text_bytes("H"), hc_buffer_bytes(&store->value), false, error);
}

hc_status hc_refstore_open(hc_refstore **store, const char *folder, bool writable, hc_error *error) {
    hc_refstore *self = *store = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->folder = folder;
    hc_status status = hc_table_open(&self->table, folder, writable, error);
    if (status == HC_OK) status = read_header(self, error);
    if (status == HC_OK) return HC_OK;
    hc_refstore_close(self);
    *store = NULL;
    return status;
}

void hc_refstore_heed(hc_refstore *store, const hc_claim *claim) { hc_table_heed(store->table, claim); }

void hc_refstore_close(hc_refstore *store) {
    if (!store) return;
    /* LMDB keeps two roots, and damage can make it take the older for the newer. After an empty commit both hold all.
     */
    hc_error ignored;
    if (store->committed && !store->changed && write_header(store, &ignored) == HC_OK)
        store->changed = hc_table_commit(store->table, &ignored) != HC_OK;
    hc_table_close(store->table);
    hc_buffer_free(&store->pending);
    hc_buffer_free(&store->value);
    HC_ARRAY_FREE(&store->leans);
    free(store);
}

/* A row too large for one value goes on in the rows before it. Each starts with a byte that says whether it does. */
static hc_status get_long_row(hc_refstore *store, uint64_t id, hc_row *row, hc_error *error) {
    hc_key k;
    hc_buffer *value = &store->value;
    value->size = 0;
    for (uint64_t end = HC_ITEM_ROW; row->found && row->value.size;) {
        hc_buffer_append(value, row->value.data + 1, row->value.size - 1);
        if (!row->value.data[0]) {
            row->value = hc_buffer_bytes(value);
            return hc_buffer_status(value, error);
        }
        HC_TRY(hc_table_get(store->table, hc_piece_key(&k, id, --end), row, error));
    }
    row->found = false;
    return HC_OK;
}

static hc_status get_item(hc_refstore *store, uint64_t id, hc_item *item, hc_u64s *leans, hc_error *error) {
    hc_key k;
    hc_row row;
    HC_TRY(hc_table_get(store->table, hc_piece_key(&k, id, HC_ITEM_ROW), &row, error));
    HC_TRY(row.found ? get_long_row(store, id, &row, error)
                     : hc_table_get(store->table, hc_id_key(&k, 'I', id), &row, error));
    if (!row.found || !hc_item_read(row.value, id, item, leans))
        return fail_missing(store, "part of its catalogue", error);
    return leans && leans->failed ? hc_fail_memory(error) : HC_OK;
}

hc_status hc_refstore_find(hc_refstore *store, const char *name, hc_item *item, hc_error *error) {
    hc_key k;
    hc_row row;
    item->id = 0;
    HC_TRY(hc_table_get(store->table, hc_name_key(&k, name), &row, error));
    if (!row.found) return HC_OK;
    hc_reader reader = hc_reader_of(row.value);
    return get_item(store, hc_read_varint(&reader), item, NULL, error);
}

hc_status hc_refstore_next(hc_refstore *store, uint64_t after, hc_item *item, hc_u64s *leans, hc_error *error) {
    item->id = 0;
    if (after + 1 >= store->next_id && !store->changed) HC_TRY(read_header(store, error)); /* a writer may have added */
    return after + 1 < store->next_id ? get_item(store, after + 1, item, leans, error) : HC_OK;
}

hc_status hc_refstore_next_reference(hc_refstore *store, uint64_t after, hc_item *item, hc_error *error) {
    hc_key k;
    hc_row row;
    item->id = 0;
    HC_TRY(hc_table_seek(store->table, hc_id_key(&k, 'R', after + 1), 1, &row, error));
    if (!row.found) return HC_OK;
    uint64_t id = last_number(row.key);
    return id > after ? get_item(store, id, item, NULL, error) : fail_missing(store, "part of its catalogue", error);
}

hc_status hc_refstore_read(hc_refstore *store, uint64_t id, uint64_t offset, size_t size, uint8_t *out,
                           hc_error *error) {
    hc_key k;
    hc_row row;
    for (size_t done = 0, step; done < size; done += step, offset += step) {
        HC_TRY(hc_table_seek(store->table, hc_piece_key(&k, id, offset + 1), HC_ID_KEY_SIZE, &row, error));
        uint64_t end = last_number(row.key);
        if (end <= offset || end - offset > row.value.size) return fail_missing(store, "part of an object", error);
        step = hc_min(end - offset, size - done);
        memcpy(out + done, row.value.data + row.value.size - (end - offset), step);
    }
    return HC_OK;
}

uint64_t hc_refstore_next_id(const hc_refstore *store) { return store->next_id; }

hc_status hc_refstore_discard(hc_refstore *store, hc_error *error) {
    hc_key k;
    store->pending.size = 0;
    if (store->swept && !store->written) return HC_OK;
    store->written = 0;
    store->swept = store->changed = true;
    return hc_table_truncate(store->table, hc_piece_key(&k, store->next_id, 0), error);
}

static hc_status put_piece(hc_refstore *store, hc_bytes piece, hc_error *error) {
    hc_key k;
    if (hc_table_uncommitted(store->table) + piece.size > HC_MAX_UNCOMMITTED) HC_TRY(hc_refstore_commit(store, error));
    store->changed = true;
    store->written += piece.size;
    return hc_table_put(store->table, hc_piece_key(&k, store->next_id, store->written), piece, true, error);
}

hc_status hc_refstore_append(hc_refstore *store, hc_bytes bytes, hc_error *error) {
    hc_buffer *pending = &store->pending;
    if (!store->swept) HC_TRY(hc_refstore_discard(store, error)); /* what a killed writer left */
    for (size_t done = 0, step; done < bytes.size; done += step) {
        step = hc_min(bytes.size - done, HC_MAX_VALUE_SIZE - pending->size);
        hc_buffer_append(pending, bytes.data + done, step);
        HC_TRY(hc_buffer_status(pending, error));
        if (pending->size < HC_MAX_VALUE_SIZE) continue;
        HC_TRY(put_piece(store, hc_buffer_bytes(pending), error));
        pending->size = 0;
    }
    return HC_OK;
}

hc_status hc_refstore_end_object(hc_refstore *store, hc_error *error) {
    hc_buffer *pending = &store->pending;
    for (size_t done = 0, step; done < pending->size; done += step) {
        step = hc_piece_size(pending->size - done);
        HC_TRY(put_piece(store, (hc_bytes){pending->data + done, step}, error));
    }
    pending->size = 0;
    return HC_OK;
}

static hc_status put_long_row(hc_refstore *store, uint64_t id, bool last, hc_error *error) {
    hc_key k;
    uint8_t row[HC_MAX_VALUE_SIZE];
    const hc_buffer *value = &store->value;
    for (size_t index = hc_divide_up(value->size, sizeof row - 1); index--;) {
        size_t start = index * (sizeof row - 1), size = hc_min(value->size - start, sizeof row - 1);
        row[0] = start + size < value->size;
        memcpy(row + 1, value->data + start, size);
        HC_TRY(hc_table_put(store->table, hc_piece_key(&k, id, HC_ITEM_ROW - index), (hc_bytes){row, size + 1}, last,
                            error));
    }
    return HC_OK;
}

static hc_status put_item(hc_refstore *store, const hc_item *item, const hc_u64s *leans, bool last, hc_error *error) {
    hc_key k;
    hc_buffer *value = &store->value;
    store->changed = true;
    value->size = 0;
    hc_buffer_put_varint(value, item->id);
    hc_buffer_put_u64(value, item->checksum);
    HC_TRY(hc_buffer_status(value, error));
    if (!item->removed && !item->external)
        HC_TRY(hc_table_put(store->table, hc_name_key(&k, item->name), hc_buffer_bytes(value), false, error));
    value->size = 0;
    hc_item_write(item, leans, value);
    HC_TRY(hc_buffer_status(value, error));
    if (!item->legacy) return put_long_row(store, item->id, last, error);
    return hc_table_put(store->table, hc_id_key(&k, 'I', item->id), hc_buffer_bytes(value), false, error);
}

hc_status hc_refstore_add(hc_refstore *store, const hc_item *item, const hc_u64s *leans, hc_error *error) {
    hc_key k;
    if (item->id > HC_MOST_ITEMS)
        return hc_fail(error, HC_ERR_LIMIT, "%s has as many items as a store can; start another", store->folder);
    if (!store->swept) HC_TRY(hc_refstore_discard(store, error));
    HC_TRY(hc_refstore_end_object(store, error));
    store->next_id++;
    store->written = 0;
    store->version = HC_FORMAT_VERSION;
    if (item->kind == HC_KIND_REFERENCE)
        HC_TRY(hc_table_put(store->table, hc_id_key(&k, 'R', item->id), (hc_bytes){0}, false, error));
    HC_TRY(put_item(store, item, leans, true, error));
    return hc_table_uncommitted(store->table) > HC_MAX_UNCOMMITTED / 2 ? hc_refstore_commit(store, error) : HC_OK;
}

static hc_status note_change(hc_refstore *store, const hc_item *item, hc_error *error) {
    hc_key k;
    hc_buffer *value = &store->value;
    value->size = 0;
    hc_buffer_put_varint(value, hc_table_next_commit(store->table));
    hc_buffer_put_varint(value, item->removed);
    hc_buffer_put_u64(value, item->checksum);
    hc_buffer_append(value, item->name, strlen(item->name));
    HC_TRY(hc_buffer_status(value, error));
    for (const char *kind = HC_CHANGE_KINDS; *kind; kind++)
        HC_TRY(
            hc_table_put(store->table, hc_id_key(&k, (uint8_t)*kind, item->id), hc_buffer_bytes(value), false, error));
    return HC_OK;
}

hc_status hc_refstore_change(hc_refstore *store, const hc_item *item, hc_error *error) {
    hc_key k;
    hc_item old;
    HC_TRY(get_item(store, item->id, &old, &store->leans, error));
    store->changed = true;
    if (!old.removed) HC_TRY(hc_table_delete(store->table, hc_name_key(&k, old.name), error));
    HC_TRY(note_change(store, item, error));
    return put_item(store, item, &store->leans, false, error);
}

static hc_status check_item(hc_refstore *store, uint64_t id, hc_error *error) {
    hc_key k;
    hc_item item, named;
    hc_row mark = {.found = true};
    uint8_t byte;
    HC_TRY(get_item(store, id, &item, NULL, error));
    for (uint64_t at = 0; at < item.stored_size; at += hc_piece_size(item.stored_size - at))
        HC_TRY(hc_refstore_read(store, id, at, 1, &byte, error));
    HC_TRY(hc_refstore_find(store, item.name, &named, error));
    if (item.kind == HC_KIND_REFERENCE) HC_TRY(hc_table_get(store->table, hc_id_key(&k, 'R', id), &mark, error));
    return mark.found && item.removed == (named.id != id) ? HC_OK : fail_missing(store, "part of its catalogue", error);
}

hc_status hc_refstore_check(hc_refstore *store, hc_error *error) {
    HC_TRY(hc_table_check(store->table, error));
    HC_TRY(hc_table_check_rows(store->table, "", error));
    for (uint64_t id = 1; id < store->next_id; id++) HC_TRY(check_item(store, id, error));
    return HC_OK;
}

unsigned hc_refstore_version(const hc_refstore *store) { return store->version; }

hc_status hc_refstore_commit(hc_refstore *store, hc_error *error) {
    if (!store->changed) return HC_OK;
    HC_TRY(write_header(store, error));
    HC_TRY(hc_table_commit(store->table, error));
    store->changed = false;
    store->committed = true;
    return HC_OK;
}

/* Pages that are written again take new room, so a sound piece is left as it is. */
static hc_status mend_piece(hc_refstore *store, hc_bytes name, hc_bytes piece, hc_error *error) {
    hc_row row;
    if (hc_table_get(store->table, name, &row, error) == HC_OK && row.found && hc_bytes_equal(row.value, piece))
        return HC_OK;
    if (hc_table_uncommitted(store->table) + piece.size > HC_MAX_UNCOMMITTED) HC_TRY(hc_refstore_commit(store, error));
    store->changed = true;
    return hc_table_put(store->table, name, piece, false, error);
}

/* Damage to a key leaves a row that ends inside a piece, where reads would meet it first. */
static hc_status drop_strays(hc_refstore *store, uint64_t id, uint64_t start, uint64_t end, hc_error *error) {
    hc_key k;
    while (start + 1 < end) {
        hc_row row;
        hc_bytes from = hc_piece_key(&k, id, start + 1);
        hc_status status = hc_table_seek(store->table, from, HC_ID_KEY_SIZE, &row, error);
        if (status != HC_OK && status != HC_ERR_DAMAGED) return status;
        uint64_t found = row.key.size == from.size ? last_number(row.key) : end;
        if (found <= start || found >= end) break;
        store->changed = true;
        HC_TRY(hc_table_delete(store->table, hc_piece_key(&k, id, found), error));
        start = found;
    }
    return HC_OK;
}

hc_status hc_refstore_overwrite(hc_refstore *store, const hc_item *item, hc_object_source source, hc_error *error) {
    hc_key k;
    hc_buffer piece = {0};
    hc_status status = HC_OK;
    for (uint64_t start = 0, end; status == HC_OK && start < item->stored_size; start = end) {
        end = start + hc_piece_size(item->stored_size - start);
        status = source.read(source.user, start, end - start, &piece, error);
        if (status == HC_OK)
            status = mend_piece(store, hc_piece_key(&k, item->id, end), hc_buffer_bytes(&piece), error);
        if (status == HC_OK) status = drop_strays(store, item->id, start, end, error);
    }
    hc_buffer_free(&piece);
    return status;
}
