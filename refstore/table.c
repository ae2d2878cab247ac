#include "refstore/table.h"

#include <errno.h>
#include <fcntl.h>
#include <lmdb.h>
#include <unistd.h>

#include "base/checksum.h"
#include "base/files.h"
#include "refstore/pages.h"

#define MOST_READERS 510
/* The map cannot grow inside a transaction, so one starts with room for its puts and for rewriting the catalogue. It is
 * no larger than that, as clusters limit address space. */
#define MAP_MARGIN (3 * HC_MAX_UNCOMMITTED)
#define MOST_REWRITTEN ((size_t)512 << 20)
/* A reader that finds its root replaced this many times running is looking at a damaged one. */
#define MOST_OVERTAKINGS 1000
#define SMALLEST_MAP ((size_t)1 << 20)

struct hc_table {
    const char *folder;
    MDB_env *env;
    MDB_txn *writing;
    MDB_dbi rows;
    bool broken;
    int unmapped; /* why, if it is */
    size_t uncommitted;
    bool checked; /* all its pages, before the first write */
    hc_pages pages;
    uint8_t key[HC_MAX_KEY_SIZE];
    uint8_t value[HC_MAX_VALUE_SIZE + 8];
};

typedef struct {
    enum { SEEK, PUT, APPEND, DELETE, TRUNCATE, COMMIT } kind;
    MDB_val key;
    MDB_val value;
} request;

static hc_status fail(const hc_table *table, int code, const char *doing, hc_error *error) {
    if (code == ENOMEM) return hc_fail(error, HC_ERR_MEMORY, "%s: out of memory or address space", table->folder);
    if (code == EIO && !strcmp(doing, "write")) /* which is what LMDB makes of a short write */
        return hc_fail_system(error, code, "%s: cannot write the store; the disk may be full", table->folder);
    if (code > 0) return hc_fail_system(error, code, "%s: cannot %s the store", table->folder, doing);
    if (code == MDB_MAP_FULL || code == MDB_TXN_FULL || code == MDB_READERS_FULL)
        return hc_fail(error, HC_ERR_LIMIT, "%s: too much at once (%s)", table->folder, mdb_strerror(code));
    return hc_fail(error, HC_ERR_DAMAGED,
                   "%s/" HC_TABLE_FILE " is damaged or cut short; restore it from a backup, or export what can be read",
                   table->folder);
}

/* LMDB locks only its lock file, so a second descriptor on this one does no harm. */
static int open_pages(hc_table *table, bool writable) {
    hc_path path;
    int code = hc_path_join(&path, table->folder, HC_TABLE_FILE);
    if (!code) table->pages.fd = open(path.text, O_RDONLY | O_CLOEXEC | (writable ? O_CREAT : 0), 0666);
    return code ? code : table->pages.fd < 0 ? errno : hc_pages_check_roots(&table->pages);
}

static int open_env(hc_table *table, unsigned flags) {
    int code = mdb_env_create(&table->env);
    if (code) return code;
    (void)mdb_env_set_maxreaders(table->env, MOST_READERS);
    (void)mdb_env_set_mapsize(table->env, SMALLEST_MAP); /* LMDB raises it to what the file needs */
    code = mdb_env_open(table->env, table->folder, flags | MDB_NOTLS, 0666);
    if (!code) return 0;
    mdb_env_close(table->env);
    table->env = NULL;
    return code;
}

/* If this fails, LMDB is left with no map at all. */
static int resize_map(hc_table *table, size_t size) { return table->unmapped = mdb_env_set_mapsize(table->env, size); }

static int begin_reading(hc_table *table, MDB_txn **txn) {
    int code = table->unmapped, dead;
    if (code) return code;
    for (bool swept = false; (code = mdb_txn_begin(table->env, NULL, MDB_RDONLY, txn));) {
        if (code == MDB_MAP_RESIZED) {
            code = resize_map(table, SMALLEST_MAP);
        } else if (code == MDB_READERS_FULL && !swept) {
            code = mdb_reader_check(table->env, &dead);
            swept = true;
        }
        if (code) break;
    }
    return code;
}

hc_status hc_table_open(hc_table **table, const char *folder, bool writable, hc_error *error) {
    hc_table *self = *table = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->folder = folder;
    self->pages.fd = -1;
    int code = open_pages(self, writable), dead;
    if (!code) code = open_env(self, writable ? 0 : MDB_RDONLY);
    if (!writable && self->pages.fd >= 0 && (code == EACCES || code == EROFS || code == EPERM))
        code = open_env(self, MDB_RDONLY | MDB_NOLOCK);
    if (!code && writable) code = mdb_reader_check(self->env, &dead); /* killed readers would pin old pages */
    MDB_txn *txn = NULL;
    if (!code) code = begin_reading(self, &txn);
    if (!code) code = mdb_dbi_open(txn, NULL, 0, &self->rows);
    if (txn) mdb_txn_abort(txn);
    if (!code) return HC_OK;

    hc_status status = fail(self, code, "open", error);
    hc_table_close(self);
    *table = NULL;
    return status;
}

void hc_table_close(hc_table *table) {
    if (!table) return;
    if (table->writing) mdb_txn_abort(table->writing);
    if (table->env) mdb_env_close(table->env);
    if (table->pages.fd >= 0) close(table->pages.fd);
    hc_pages_free(&table->pages);
    free(table);
}

static int serve(hc_table *table, MDB_cursor *cursor, request *r) {
    if (r->kind == COMMIT) return mdb_txn_commit(table->writing);
    if (r->kind == PUT || r->kind == APPEND)
        return mdb_cursor_put(cursor, &r->key, &r->value, r->kind == APPEND ? MDB_APPEND : 0);
    MDB_val key = r->key;
    int code = mdb_cursor_get(cursor, &r->key, &r->value, r->kind == DELETE ? MDB_SET : MDB_SET_RANGE);
    if (r->kind == SEEK) return code;
    while (!code && !(code = mdb_cursor_del(cursor, 0)) && r->kind == TRUNCATE) {
        r->key = key;
        code = mdb_cursor_get(cursor, &r->key, &r->value, MDB_SET_RANGE);
    }
    return code == MDB_NOTFOUND ? 0 : code;
}

static int perform(hc_table *table, MDB_txn *txn, request *r) {
    MDB_cursor *cursor = NULL;
    int code = r->kind == COMMIT ? 0 : mdb_cursor_open(txn, table->rows, &cursor);
    if (!code) code = serve(table, cursor, r);
    if (cursor) mdb_cursor_close(cursor);
    return code;
}

static uint64_t row_checksum(hc_bytes key, hc_bytes value) { return hc_checksum_seeded(value, hc_checksum(key)); }

static int take_row(hc_table *table, const request *r, hc_row *row) {
    if (r->value.mv_size < 8 || r->value.mv_size > sizeof table->value) return MDB_CORRUPTED;
    memcpy(table->key, r->key.mv_data, r->key.mv_size);
    memcpy(table->value, r->value.mv_data, r->value.mv_size);
    *row = (hc_row){true, {table->key, r->key.mv_size}, {table->value, r->value.mv_size - 8}};
    return 0;
}

static int begin_search(hc_table *table, hc_bytes key, MDB_txn **txn) {
    for (unsigned attempt = 0; attempt < MOST_OVERTAKINGS; attempt++) {
        int code = begin_reading(table, txn);
        if (code) return code;
        code = hc_pages_check_search(&table->pages, mdb_txn_id(*txn), key);
        if (code) mdb_txn_abort(*txn);
        if (code != EAGAIN) return code;
    }
    return MDB_CORRUPTED;
}

static hc_status find(hc_table *table, hc_bytes key, size_t prefix, size_t longest, hc_row *row, hc_error *error) {
    request r = {.kind = SEEK, .key = {key.size, (void *)key.data}};
    MDB_txn *txn = table->writing;
    *row = (hc_row){0};
    int code = txn ? 0 : begin_search(table, key, &txn);
    if (code) return fail(table, code, "read", error);
    code = perform(table, txn, &r);
    if (!code && r.key.mv_size >= prefix && r.key.mv_size <= longest && !memcmp(r.key.mv_data, key.data, prefix))
        code = take_row(table, &r, row);
    if (txn != table->writing) mdb_txn_abort(txn);
    if (code && code != MDB_NOTFOUND) return fail(table, code, "read", error);
    if (!row->found || row_checksum(row->key, row->value) == hc_load64(row->value.data + row->value.size)) return HC_OK;
    return hc_fail(error, HC_ERR_DAMAGED,
                   "%s/" HC_TABLE_FILE " is damaged (a checksum fails); restore it from a backup", table->folder);
}

hc_status hc_table_seek(hc_table *table, hc_bytes key, size_t prefix, hc_row *row, hc_error *error) {
    return find(table, key, prefix, HC_MAX_KEY_SIZE, row, error);
}

hc_status hc_table_get(hc_table *table, hc_bytes key, hc_row *row, hc_error *error) {
    return find(table, key, key.size, key.size, row, error);
}

static int begin_writing(hc_table *table) {
    MDB_envinfo info;
    MDB_stat stat;
    if (table->unmapped) return table->unmapped;
    (void)mdb_env_info(table->env, &info);
    (void)mdb_env_stat(table->env, &stat);
    size_t used = (info.me_last_pgno + 1) * stat.ms_psize, wanted = used + hc_min(used, MOST_REWRITTEN) + MAP_MARGIN;
    int code = info.me_mapsize >= wanted ? 0 : resize_map(table, wanted + HC_MAX_UNCOMMITTED);
    if (!code) code = mdb_txn_begin(table->env, NULL, 0, &table->writing);
    if (!code && !table->checked) code = hc_pages_check_all(&table->pages, mdb_txn_id(table->writing) - 1);
    table->checked = !code;
    return code;
}

static hc_status change(hc_table *table, request r, hc_error *error) {
    if (table->broken)
        return hc_fail(error, HC_ERR_IO, "%s: an earlier write failed; open the store again", table->folder);
    int code = table->writing ? 0 : begin_writing(table);
    if (!code) code = perform(table, table->writing, &r);
    table->uncommitted += r.key.mv_size + r.value.mv_size;
    if (code && table->writing && r.kind != COMMIT) mdb_txn_abort(table->writing);
    if (code || r.kind == COMMIT) {
        table->writing = NULL;
        table->uncommitted = 0;
    }
    table->broken = code != 0;
    return code ? fail(table, code, "write", error) : HC_OK;
}

hc_status hc_table_put(hc_table *table, hc_bytes key, hc_bytes value, bool last, hc_error *error) {
    if (value.size) memmove(table->value, value.data, value.size);
    value.data = table->value;
    hc_store64(table->value + value.size, row_checksum(key, value));
    return change(table, (request){last ? APPEND : PUT, {key.size, (void *)key.data}, {value.size + 8, table->value}},
                  error);
}

hc_status hc_table_delete(hc_table *table, hc_bytes key, hc_error *error) {
    return change(table, (request){.kind = DELETE, .key = {key.size, (void *)key.data}}, error);
}

hc_status hc_table_truncate(hc_table *table, hc_bytes key, hc_error *error) {
    return change(table, (request){.kind = TRUNCATE, .key = {key.size, (void *)key.data}}, error);
}

hc_status hc_table_commit(hc_table *table, hc_error *error) {
    return table->writing || table->broken ? change(table, (request){.kind = COMMIT}, error) : HC_OK;
}

size_t hc_table_uncommitted(const hc_table *table) { return table->uncommitted; }
