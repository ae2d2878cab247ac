/* The handle behind hecate.h, and the one way of reading items whether they are in a store or in a .hec file. */
#ifndef OPS_STORE_H
#define OPS_STORE_H

#include "archive/archive.h"
#include "base/cpu.h"
#include "base/workers.h"
#include "refstore/folder.h"
#include "refstore/refstore.h"

typedef struct hc_cohort hc_cohort;
typedef struct hc_job hc_job;

struct hc_store {
    hc_store_options options;
    hc_cpu cpu;
    hc_workers *workers;
    bool borrows_workers;
    hc_folder folder;      /* of a file, only its path */
    hc_refstore *refstore; /* either this */
    hc_archive *archive;   /* or this */
    const char *cache;     /* where references are kept for mapping, or NULL */
    hc_store *host;        /* where a file's external references are, once they have been looked for */
    char *host_path;       /* NULL if the host is borrowed */
    bool uncommitted;      /* there are items that are not on disk yet */
    hc_cohort *cohorts;    /* those opened so far, in a list */
    hc_job *spare_jobs;    /* kept for their buffers */
};

/* Opens a .hec file beside `host`, whose threads, callbacks and cached references it uses. */
HC_MUST_CHECK hc_status hc_store_open_beside(hc_store **store, const char *path, hc_store *host, hc_error *error);

/* These three set the item's id to 0 if there is none. Only hc_shelf_next() gives removed items. */
HC_MUST_CHECK hc_status hc_shelf_find(hc_store *store, const char *name, hc_item *item, hc_error *error);
HC_MUST_CHECK hc_status hc_shelf_next(hc_store *store, uint64_t after, hc_item *item, hc_error *error);
HC_MUST_CHECK hc_status hc_shelf_next_reference(hc_store *store, uint64_t after, hc_item *item, hc_error *error);

/* The last id, as of the last look. */
uint64_t hc_shelf_count(const hc_store *store);

/* An id that something stored refers to. */
HC_MUST_CHECK hc_status hc_shelf_item(hc_store *store, uint64_t id, hc_item *item, hc_error *error);
/* A name that a person gave: if it is unknown, the error suggests the nearest. */
HC_MUST_CHECK hc_status hc_shelf_named(hc_store *store, const char *name, hc_item *item, hc_error *error);
HC_MUST_CHECK hc_status hc_shelf_reference(hc_store *store, const char *name, hc_item *item, hc_error *error);

/* Finds a reference of the store that has the item's content, whatever its name. The id is 0 if there is none. */
HC_MUST_CHECK hc_status hc_shelf_twin(hc_store *store, const hc_item *item, hc_item *twin, hc_error *error);
/* Opens the host if need be, and finds there the reference that an external item stands for. */
HC_MUST_CHECK hc_status hc_store_resolve(hc_store *store, const hc_item *external, hc_item *item, hc_error *error);

/* Replaces the content of `out` with bytes of the item's object. */
HC_MUST_CHECK hc_status hc_shelf_read(hc_store *store, const hc_item *item, uint64_t offset, size_t size,
                                      hc_buffer *out, hc_error *error);

/* Where an object goes as it is made: a store's table, or a .hec file. */
typedef struct {
    hc_status (*append)(void *user, hc_bytes bytes, hc_error *error);
    void *user;
} hc_sink;

/* Copies an object as it is. `task` is for reports of progress, and may be NULL. */
HC_MUST_CHECK hc_status hc_shelf_copy(hc_store *store, const hc_item *item, const char *task, hc_sink sink,
                                      hc_error *error);

hc_sink hc_refstore_sink(hc_refstore *refstore);

HC_MUST_CHECK hc_status hc_require_writable(hc_store *store, hc_error *error);
/* Commits, and then brings the cache on disk up to date. */
HC_MUST_CHECK hc_status hc_store_commit(hc_store *store, hc_error *error);
/* Forgets all that is not committed, by opening the table afresh. */
HC_MUST_CHECK hc_status hc_store_reopen(hc_store *store, hc_error *error);
/* Ends an operation that writes. After a failure it reopens, since the table may be unfit for more and a cohort ahead
 * of it. Returns `status`. */
HC_MUST_CHECK hc_status hc_store_settle(hc_store *store, hc_status status);

void hc_note(const hc_store *store, hc_note_kind kind, const char *format, ...) __attribute__((format(printf, 3, 4)));
HC_MUST_CHECK hc_status hc_report_progress(const hc_store *store, hc_progress progress, hc_error *error);

#endif
