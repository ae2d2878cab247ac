/* The keys and the sizes of pieces are those of refstore/refstore.c. */
#include "ops/overwrite.h"

#include "refstore/table.h"

#define SMALL_PIECE 976
#define PREFIX_SIZE 9
#define KEY_SIZE 17

static hc_bytes piece_key(uint8_t key[KEY_SIZE], uint64_t id, uint64_t end) {
    key[0] = 'o';
    hc_store64(key + 1, __builtin_bswap64(id));
    hc_store64(key + PREFIX_SIZE, __builtin_bswap64(end));
    return (hc_bytes){key, KEY_SIZE};
}

static size_t piece_size(uint64_t left) {
    if (left >= HC_MAX_VALUE_SIZE) return HC_MAX_VALUE_SIZE;
    size_t pages = (left + HC_VALUE_OVERHEAD) / HC_PAGE_SIZE;
    return pages ? pages * HC_PAGE_SIZE - HC_VALUE_OVERHEAD : hc_min(left, SMALL_PIECE);
}

/* Damage to a key leaves a row that ends inside a piece, where reads would meet it first. */
static hc_status drop_strays(hc_table *table, uint64_t id, uint64_t start, uint64_t end, hc_error *error) {
    uint8_t key[KEY_SIZE];
    while (start + 1 < end) {
        hc_row row;
        hc_status status = hc_table_seek(table, piece_key(key, id, start + 1), PREFIX_SIZE, &row, error);
        if (status != HC_OK && status != HC_ERR_DAMAGED) return status;
        uint64_t found = row.key.size == KEY_SIZE ? __builtin_bswap64(hc_load64(row.key.data + PREFIX_SIZE)) : end;
        if (found <= start || found >= end) break;
        HC_TRY(hc_table_delete(table, piece_key(key, id, found), error));
        start = found;
    }
    return HC_OK;
}

/* Pages that are written again take new room, so a sound piece is left as it is. */
static hc_status put_piece(hc_table *table, hc_bytes key, hc_bytes piece, hc_error *error) {
    hc_row row;
    if (hc_table_get(table, key, &row, error) == HC_OK && row.found && hc_bytes_equal(row.value, piece)) return HC_OK;
    if (hc_table_uncommitted(table) + piece.size > HC_MAX_UNCOMMITTED) HC_TRY(hc_table_commit(table, error));
    return hc_table_put(table, key, piece, false, error);
}

static hc_status write_pieces(hc_table *table, const hc_item *item, hc_object_source source, hc_buffer *piece,
                              hc_error *error) {
    uint8_t key[KEY_SIZE];
    for (uint64_t start = 0, end; start < item->stored_size; start = end) {
        end = start + piece_size(item->stored_size - start);
        HC_TRY(source.read(source.user, start, end - start, piece, error));
        HC_TRY(put_piece(table, piece_key(key, item->id, end), hc_buffer_bytes(piece), error));
        HC_TRY(drop_strays(table, item->id, start, end, error));
    }
    return hc_table_commit(table, error);
}

hc_status hc_overwrite(hc_store *store, const hc_item *item, hc_object_source source, hc_error *error) {
    hc_table *table = NULL;
    hc_buffer piece = {0};
    hc_refstore_close(store->refstore); /* a process must not have a table open twice */
    store->refstore = NULL;
    hc_status status = hc_table_open(&table, store->path, true, error);
    if (status == HC_OK) status = write_pieces(table, item, source, &piece, error);
    hc_table_close(table);
    hc_buffer_free(&piece);
    if (status == HC_OK) status = hc_store_reopen(store, error);
    /* As after any change, the older of the table's two roots has to catch up. */
    if (status == HC_OK) status = hc_refstore_save(store->refstore, item, error);
    return status == HC_OK ? hc_store_commit(store, error) : status;
}
