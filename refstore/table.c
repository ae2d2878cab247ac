/* LMDB is opened only to write, and only a writer inside a transaction reads through it. Its lock file is there for the
 * readers and writers of release 0.1, which learn from it which root is the newest and tell it which they are using. */
#include "refstore/table.h"

#include <errno.h>
#include <fcntl.h>
#include <lmdb.h>
#include <sys/stat.h>
#include <unistd.h>

#include "refstore/mount.h"
#include "refstore/snapshot.h"

#define MOST_READERS 510
/* The map cannot grow inside a transaction, so one starts with room for its puts and for rewriting the catalogue. It is
 * no larger than that, as clusters limit address space. */
#define MAP_MARGIN (3 * HC_MAX_UNCOMMITTED)
#define MOST_REWRITTEN ((size_t)512 << 20)
/* Beside the codes of errno and LMDB. */
#define CLAIM_LOST (-1)

struct hc_table {
    const char *folder;
    const hc_claim *claim;
    MDB_env *env;
    MDB_txn *writing;
    MDB_dbi rows;
    uint64_t last_commit; /* that this writer knows of */
    bool broken;
    size_t uncommitted;
    bool checked; /* all its pages, before the first write */
    hc_snapshot snapshot;
    hc_found found;
    bool bad_checksum; /* of what was last found */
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
    if (code == CLAIM_LOST) return hc_fail_claim_lost(error, table->folder);
    if (code == ESTALE && !table->env)
        return hc_fail(error, HC_ERR_IO,
                       "%s was compacted from another machine while it was being read; run this again", table->folder);
    if (code > 0) return hc_fail_system(error, code, "%s: cannot %s the store", table->folder, doing);
    if (code == MDB_MAP_FULL || code == MDB_TXN_FULL)
        return hc_fail(error, HC_ERR_LIMIT, "%s: too much at once (%s)", table->folder, mdb_strerror(code));
    return hc_fail(error, HC_ERR_DAMAGED,
                   "%s/" HC_TABLE_FILE " is damaged or cut short; run repair, with --from BACKUP.hec if you have one",
                   table->folder);
}

/* A writer drops what its machine has cached of a shared file, which may be from before the last writer's work. */
static int open_pages(hc_table *table, bool writable, bool local) {
    hc_snapshot *snapshot = &table->snapshot;
    struct stat info;
    int code = hc_path_join(&snapshot->path, table->folder, HC_TABLE_FILE);
    if (code) return code;
    int fd = snapshot->pages.fd = open(snapshot->path.text, O_CLOEXEC | (writable ? O_RDWR | O_CREAT : O_RDONLY), 0666);
    if (fd < 0) return errno;
    snapshot->distant = !local && !writable;
    snapshot->pages.alone = writable;
    if (writable && !local) (void)posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED);
    if (writable && fstat(fd, &info) != 0) return errno;
    if (writable && !info.st_size) code = hc_pages_create(fd);
    return code ? code : hc_snapshot_start(snapshot);
}

/* MDB_BAD_TXN if the lock file names another commit than the last, as after one that was made without it. */
static int open_env(hc_table *table, unsigned flags) {
    MDB_txn *txn = NULL;
    int dead, code = mdb_env_create(&table->env);
    if (code) return code;
    (void)mdb_env_set_maxreaders(table->env, MOST_READERS);
    (void)mdb_env_set_mapsize(table->env, HC_SMALLEST_MAP); /* LMDB raises it to what the file needs */
    code = mdb_env_open(table->env, table->folder, flags | MDB_NOTLS, 0666);
    if (!code) code = mdb_reader_check(table->env, &dead); /* killed readers would pin old pages */
    if (!code) code = mdb_txn_begin(table->env, NULL, 0, &txn);
    if (!code)
        code = mdb_txn_id(txn) == table->last_commit + 1 ? mdb_dbi_open(txn, NULL, 0, &table->rows) : MDB_BAD_TXN;
    if (txn) mdb_txn_abort(txn);
    if (!code) return 0;
    mdb_env_close(table->env);
    table->env = NULL;
    return code;
}

static int open_with_lock_file(hc_table *table, const hc_path *lock) {
    int fd;
    if (hc_create_like(lock->text, table->snapshot.path.text, &fd) == 0) close(fd);
    return open_env(table, 0);
}

/* A lock file that is another's, or out of date, is replaced. One that is not going to be kept up is removed, or it
 * would lead release 0.1 to write on top of an old root. */
static int open_for_writing(hc_table *table, bool local) {
    hc_path lock;
    int code = hc_path_join(&lock, table->folder, HC_TABLE_LOCK_FILE);
    if (!code) code = hc_pages_newest(&table->snapshot.pages, &table->last_commit);
    if (code) return code;
    for (unsigned attempt = 0; local && attempt < 2; attempt++) {
        code = open_with_lock_file(table, &lock);
        if (!code || code == ENOMEM || code == ENOSPC || code == EDQUOT || code == EMFILE) return code;
        if (unlink(lock.text) != 0 && errno != ENOENT) return code;
    }
    return unlink(lock.text) == 0 || errno == ENOENT ? open_env(table, MDB_NOLOCK) : errno;
}

hc_status hc_table_open(hc_table **table, const char *folder, bool writable, hc_error *error) {
    hc_table *self = *table = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->folder = folder;
    self->snapshot.pages.fd = -1;
    bool local = hc_mount_of(folder) == HC_MOUNT_LOCAL;
    int code = open_pages(self, writable, local);
    if (!code && writable) code = open_for_writing(self, local);
    if (!code) return HC_OK;

    hc_status status = fail(self, code, "open", error);
    hc_table_close(self);
    *table = NULL;
    return status;
}

void hc_table_heed(hc_table *table, const hc_claim *claim) { table->claim = claim; }

void hc_table_close(hc_table *table) {
    if (!table) return;
    if (table->writing) mdb_txn_abort(table->writing);
    if (table->env) mdb_env_close(table->env);
    if (table->snapshot.pages.fd >= 0) close(table->snapshot.pages.fd);
    hc_pages_free(&table->snapshot.pages);
    free(table);
}

/* Whether the file is still as this writer left it. If not, the claim was deleted by hand or passed over. */
static int check_alone(hc_table *table) {
    uint64_t newest;
    if (table->claim && !hc_claim_held(table->claim)) return CLAIM_LOST;
    if (table->claim && !hc_claim_covers(table->claim, table->snapshot.pages.fd)) return CLAIM_LOST;
    int code = hc_pages_newest(&table->snapshot.pages, &newest);
    return code || newest == table->last_commit ? code : CLAIM_LOST;
}

/* Ends the transaction, whatever comes of it. One that changed nothing leaves no trace. */
static int commit(hc_table *table) {
    MDB_envinfo info;
    int code = check_alone(table);
    if (code) {
        mdb_txn_abort(table->writing);
        return code;
    }
    size_t own = mdb_txn_id(table->writing);
    code = mdb_txn_commit(table->writing);
    hc_pages_forget(&table->snapshot.pages);
    if (!code && mdb_env_info(table->env, &info) == 0 && info.me_last_txnid >= own) table->last_commit = own;
    return code;
}

static int truncate_from(MDB_cursor *cursor, request *r) {
    const MDB_val from = r->key;
    int code = 0;
    while (!code) {
        r->key = from; /* a search puts there the key that it finds */
        code = mdb_cursor_get(cursor, &r->key, &r->value, MDB_SET_RANGE);
        if (!code) code = mdb_cursor_del(cursor, 0);
    }
    return code == MDB_NOTFOUND ? 0 : code;
}

static int delete_row(MDB_cursor *cursor, request *r) {
    int code = mdb_cursor_get(cursor, &r->key, &r->value, MDB_SET);
    if (!code) code = mdb_cursor_del(cursor, 0);
    return code == MDB_NOTFOUND ? 0 : code;
}

static int serve(MDB_cursor *cursor, request *r) {
    switch (r->kind) {
    case PUT: return mdb_cursor_put(cursor, &r->key, &r->value, 0);
    case APPEND: return mdb_cursor_put(cursor, &r->key, &r->value, MDB_APPEND);
    case DELETE: return delete_row(cursor, r);
    case TRUNCATE: return truncate_from(cursor, r);
    default: return mdb_cursor_get(cursor, &r->key, &r->value, MDB_SET_RANGE);
    }
}

/* In the transaction that is open. */
static int perform(hc_table *table, request *r) {
    if (r->kind == COMMIT) return commit(table);
    MDB_cursor *cursor;
    int code = mdb_cursor_open(table->writing, table->rows, &cursor);
    if (code) return code;
    code = serve(cursor, r);
    mdb_cursor_close(cursor);
    return code;
}

typedef struct {
    hc_table *table;
    hc_bytes key;
    size_t prefix, longest;
} question;

static int accept_row(void *user, const hc_found *found) {
    const question *asked = user;
    if (found->key_size < asked->prefix || found->key_size > asked->longest ||
        memcmp(found->key, asked->key.data, asked->prefix) != 0)
        return MDB_NOTFOUND;
    if (found->value_size < HC_ROW_CHECKSUM_SIZE || found->value_size > sizeof found->value) return MDB_CORRUPTED;
    hc_bytes key = {found->key, found->key_size}, value = {found->value, found->value_size - HC_ROW_CHECKSUM_SIZE};
    asked->table->bad_checksum = hc_row_checksum(key, value) != hc_load64(value.data + value.size);
    return asked->table->bad_checksum ? MDB_CORRUPTED : 0;
}

static int find_uncommitted(hc_table *table, question *asked) {
    request r = {.kind = SEEK, .key = {asked->key.size, (void *)asked->key.data}};
    hc_found *found = &table->found;
    int code = perform(table, &r);
    if (code) return code;
    found->key_size = r.key.mv_size;
    found->value_size = r.value.mv_size;
    memcpy(found->key, r.key.mv_data, hc_min(found->key_size, sizeof found->key));
    memcpy(found->value, r.value.mv_data, hc_min(found->value_size, sizeof found->value));
    return accept_row(asked, found);
}

static hc_status find(hc_table *table, hc_bytes key, size_t prefix, size_t longest, hc_row *row, hc_error *error) {
    question asked = {table, key, prefix, longest};
    hc_found *found = &table->found;
    *row = (hc_row){0};
    table->bad_checksum = false;
    int code = table->writing ? find_uncommitted(table, &asked)
                              : hc_snapshot_find(&table->snapshot, key, found, accept_row, &asked);
    if (!code)
        *row = (hc_row){true, {found->key, found->key_size}, {found->value, found->value_size - HC_ROW_CHECKSUM_SIZE}};
    if (!code || code == MDB_NOTFOUND) return HC_OK;
    if (code != MDB_CORRUPTED || !table->bad_checksum) return fail(table, code, "read", error);
    row->key = (hc_bytes){found->key, found->key_size};
    return hc_fail(error, HC_ERR_DAMAGED,
                   "%s/" HC_TABLE_FILE
                   " is damaged (a checksum fails); run repair, with --from BACKUP.hec if you have one",
                   table->folder);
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
    int code = table->env ? check_alone(table) : EBADF;
    if (code) return code;
    (void)mdb_env_info(table->env, &info);
    (void)mdb_env_stat(table->env, &stat);
    size_t used = (info.me_last_pgno + 1) * stat.ms_psize, wanted = used + hc_min(used, MOST_REWRITTEN) + MAP_MARGIN;
    /* If this fails, LMDB is left with no map at all, and the table is broken. */
    if (info.me_mapsize < wanted) code = mdb_env_set_mapsize(table->env, wanted + HC_MAX_UNCOMMITTED);
    if (!code) code = mdb_txn_begin(table->env, NULL, 0, &table->writing);
    if (!code && !table->checked) code = hc_pages_check_all(&table->snapshot.pages);
    table->checked = !code;
    return code;
}

static hc_status change(hc_table *table, request r, hc_error *error) {
    if (table->broken)
        return hc_fail(error, HC_ERR_IO, "%s: an earlier write failed; open the store again", table->folder);
    int code = table->writing ? 0 : begin_writing(table);
    if (!code) code = perform(table, &r);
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
    uint8_t *row = table->found.value;
    if (value.size) memmove(row, value.data, value.size);
    value.data = row;
    hc_store64(row + value.size, hc_row_checksum(key, value));
    return change(
        table, (request){last ? APPEND : PUT, {key.size, (void *)key.data}, {value.size + HC_ROW_CHECKSUM_SIZE, row}},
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

hc_status hc_table_check_rows(hc_table *table, const char *prefix, hc_error *error) {
    uint8_t from[HC_MAX_KEY_SIZE] = {0};
    size_t shared = strlen(prefix);
    hc_row row;
    memcpy(from, prefix, shared + 1);
    for (size_t size = hc_max(shared, 1);; size = row.key.size + 1) {
        HC_TRY(hc_table_seek(table, (hc_bytes){from, size}, shared, &row, error));
        if (!row.found) return HC_OK;
        if (row.key.size >= sizeof from || memcmp(row.key.data, from, hc_min(row.key.size, size)) < 0)
            return fail(table, MDB_CORRUPTED, "read", error);
        memcpy(from, row.key.data, row.key.size);
        from[row.key.size] = 0;
    }
}

hc_status hc_table_check(hc_table *table, hc_error *error) {
    int code = hc_pages_check_all(&table->snapshot.pages);
    return code ? fail(table, code, "read", error) : HC_OK;
}

uint64_t hc_table_next_commit(const hc_table *table) { return table->last_commit + 1; }
