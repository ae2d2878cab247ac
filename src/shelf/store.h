/* The handle behind hecate.h, and the one way of reading items whether they are in a store or in a .hec file. */
#ifndef SHELF_STORE_H
#define SHELF_STORE_H

#include <pthread.h>
#include <stdatomic.h>

#include "archive/archive.h"
#include "base/checksum.h"
#include "base/cpu.h"
#include "base/workers.h"
#include "refstore/folder.h"
#include "refstore/refstore.h"

/* What the layers above keep with a handle. It is released, from the last slot to the first, when the handle is closed
 * or its table opened afresh. */
typedef enum {
    HC_HELD_JOBS,
    HC_HELD_REFERENCES,
    HC_HELD_HISTORIES,
    HC_HELD_FAMILIES,
    HC_HELD_CENSUS,
    HC_HELD_COHORTS,
    HC_HELD_SLOTS
} hc_slot;

typedef struct {
    void *data;
    void (*release)(void *data);
} hc_held;

/* What the caller holds is a root. Calls that read work on one of its sessions; see access.c. */
struct hc_store {
    hc_store_options options;
    hc_cpu cpu;
    hc_workers *workers;
    const char *path;  /* for messages */
    const char *cache; /* where references are kept for mapping, or NULL */
    hc_store *host;    /* where a file's external references are, once they have been looked for */
    hc_held held[HC_HELD_SLOTS];
    hc_store *root;     /* of a root, itself */
    hc_store *sessions; /* a root's first, or a session's next */
    bool taken;

    /* The rest is for a root. */
    pthread_rwlock_t access;
    pthread_mutex_t mutex; /* over its sessions, its host, and the two below */
    hc_refstore *refstore; /* either this */
    hc_archive *archive;   /* or this */
    hc_folder *folder;     /* NULL for a file */
    const char *cohorts;   /* the folder for the caches of its cohorts; NULL keeps them in memory */
    char *own_path;
    char *host_path;           /* NULL if the host is borrowed */
    atomic_uint reading_ahead; /* how many of its originals are decoding ahead */
    bool borrows_workers;
    bool warned;      /* that its parity has had to mend it */
    bool uncommitted; /* there are items that are not on disk yet */
};

/* Around a public call. Those that end return `status`. After a failed write the table is opened afresh, since it may
 * be unfit for more, and a cohort ahead of it. */
HC_MUST_CHECK hc_status hc_begin_reading(hc_store *handle, hc_store **session, hc_error *error);
HC_MUST_CHECK hc_status hc_end_reading(hc_store *session, hc_status status);
HC_MUST_CHECK hc_status hc_begin_writing(hc_store *handle, hc_error *error);
HC_MUST_CHECK hc_status hc_end_writing(hc_store *handle, hc_status status);

/* NULL if memory runs out. */
hc_store *hc_session_take(hc_store *root);
/* One for use inside a task: it has no threads and calls nothing back. */
hc_store *hc_session_take_quiet(hc_store *root);
void hc_session_give_back(hc_store *session);
void hc_sessions_free(hc_store *root, bool taken_too);

void hc_release(hc_store *store, hc_slot slot);
void hc_release_all(hc_store *store);

/* Opens a .hec file beside `host`, whose threads, callbacks and cached references it uses. */
HC_MUST_CHECK hc_status hc_store_open_beside(hc_store **store, const char *path, hc_store *host, hc_error *error);

/* Takes a store's locks as a writer, and leaves its table closed. */
HC_MUST_CHECK hc_status hc_store_lock(hc_store **store, const char *path, const hc_store_options *options,
                                      hc_error *error);

/* As a file beside `host`, a table in `folder` that nobody else knows of, for writing. It needs no locks, and its
 * cohorts have no cache unless they are given one. */
HC_MUST_CHECK hc_status hc_store_open_staging(hc_store **store, const char *folder, hc_store *host, hc_error *error);

/* These three set the item's id to 0 if there is none. Only hc_shelf_next() gives removed items. */
HC_MUST_CHECK hc_status hc_shelf_find(hc_store *store, const char *name, hc_item *item, hc_error *error);
HC_MUST_CHECK hc_status hc_shelf_next(hc_store *store, uint64_t after, hc_item *item, hc_error *error);
HC_MUST_CHECK hc_status hc_shelf_next_reference(hc_store *store, uint64_t after, hc_item *item, hc_error *error);

/* Reads what a .hec file has to find its items by, which no item needs. */
HC_MUST_CHECK hc_status hc_shelf_check_index(hc_store *store, hc_error *error);

/* The format version. */
unsigned hc_shelf_version(hc_store *store);

/* The last id, as of the last look. */
uint64_t hc_shelf_count(hc_store *store);

/* An id that something stored refers to. */
HC_MUST_CHECK hc_status hc_shelf_item(hc_store *store, uint64_t id, hc_item *item, hc_error *error);
/* Likewise with its leans. Without `named`, its name and title may be left empty. */
HC_MUST_CHECK hc_status hc_shelf_leans(hc_store *store, uint64_t id, bool named, hc_item *item, hc_u64s *leans,
                                       hc_error *error);
/* Puts "it leans on NAME" before the message, unless that names another item already. */
void hc_shelf_blame(hc_store *store, uint64_t id, hc_error *error);
/* A name that a person gave: if it is unknown, the error suggests the nearest. */
HC_MUST_CHECK hc_status hc_shelf_named(hc_store *store, const char *name, hc_item *item, hc_error *error);
/* Likewise, but an item that only a search of the catalogue finds is HC_ERR_DAMAGED, and no mere warning. */
HC_MUST_CHECK hc_status hc_shelf_indexed(hc_store *store, const char *name, hc_item *item, hc_error *error);
HC_MUST_CHECK hc_status hc_shelf_reference(hc_store *store, const char *name, hc_item *item, hc_error *error);

/* Finds a reference of the store that has the item's content, whatever its name. The id is 0 if there is none. */
HC_MUST_CHECK hc_status hc_shelf_twin(hc_store *store, const hc_item *item, hc_item *twin, hc_error *error);
/* Opens the host if need be, and finds there the reference that an external item stands for. */
HC_MUST_CHECK hc_status hc_store_resolve(hc_store *store, const hc_item *external, hc_item *item, hc_error *error);

/* Where a reference's object is, and its item there: in the store itself, unless it is external. */
HC_MUST_CHECK hc_status hc_shelf_home(hc_store *store, const hc_item *reference, hc_store **home, hc_item *original,
                                      hc_error *error);

/* Replaces the content of `out` with bytes of the item's object. */
HC_MUST_CHECK hc_status hc_shelf_read(hc_store *store, const hc_item *item, uint64_t offset, size_t size,
                                      hc_buffer *out, hc_error *error);

HC_MUST_CHECK hc_status hc_shelf_read_into(hc_store *store, uint64_t id, uint64_t offset, size_t size, uint8_t *out,
                                           hc_error *error);

/* Where an object goes as it is made: a store's table, or a .hec file. */
typedef struct {
    hc_status (*append)(void *user, hc_bytes bytes, hc_error *error);
    void *user;
} hc_sink;

/* Copies an object as it is. `task` is for reports of progress, and may be NULL. */
HC_MUST_CHECK hc_status hc_shelf_copy(hc_store *store, const hc_item *item, const char *task, hc_sink sink,
                                      hc_error *error);

hc_sink hc_refstore_sink(hc_refstore *refstore);
hc_sink hc_buffer_sink(hc_buffer *buffer);
/* With NULL, the bytes go nowhere. */
hc_sink hc_hasher_sink(hc_hasher *hasher);

HC_MUST_CHECK hc_status hc_store_commit(hc_store *store, hc_error *error);
/* Forgets all that is not committed, by opening the table afresh. */
HC_MUST_CHECK hc_status hc_store_reopen(hc_store *store, hc_error *error);

/* Once, if a file's parity has had to stand in. */
void hc_warn_of_healing(hc_store *root);
void hc_note(const hc_store *store, hc_note_kind kind, const char *format, ...) __attribute__((format(printf, 3, 4)));
HC_MUST_CHECK hc_status hc_report_progress(const hc_store *store, hc_progress progress, hc_error *error);

#endif
