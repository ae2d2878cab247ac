/* One LMDB file as a sorted table whose values carry checksums. It hides transactions, the size of the map, and the
 * checks that keep a damaged page from LMDB. */
#ifndef REFSTORE_TABLE_H
#define REFSTORE_TABLE_H

#include "base/checksum.h"
#include "base/owner.h"
#include "refstore/claim.h"
#include "refstore/pages.h"

#define HC_TABLE_FILE HC_DATA_FILE
#define HC_TABLE_LOCK_FILE "lock.mdb"
/* It ends every value. */
#define HC_ROW_CHECKSUM_SIZE 8
/* LMDB gives a large value whole pages, the first with a header. */
#define HC_VALUE_OVERHEAD (HC_PAGE_HEADER_SIZE + HC_ROW_CHECKSUM_SIZE)
#define HC_MAX_VALUE_SIZE (4 * HC_PAGE_SIZE - HC_VALUE_OVERHEAD)
/* The most bytes to put between two commits. */
#define HC_MAX_UNCOMMITTED ((size_t)32 << 20)

typedef struct hc_table hc_table;

/* Only one process may have it open for writing: the caller sees to that. A reader takes no lock and makes no
 * file. `folder` must outlive the table. */
HC_MUST_CHECK hc_status hc_table_open(hc_table **table, const char *folder, bool writable, hc_error *error);
/* From now on a commit fails unless the claim, which must outlive the table, is still held. */
void hc_table_heed(hc_table *table, const hc_claim *claim);
/* Drops what is not committed. NULL is allowed. */
void hc_table_close(hc_table *table);

/* A row. Its bytes last until the next call. */
typedef struct {
    bool found;
    hc_bytes key;
    hc_bytes value;
} hc_row;

/* The first row whose key is not below `key` and shares its first `prefix` bytes. A writer sees its own changes, and a
 * reader what is committed at the moment. A row whose checksum fails gives HC_ERR_DAMAGED, and its key alone. */
HC_MUST_CHECK hc_status hc_table_seek(hc_table *table, hc_bytes key, size_t prefix, hc_row *row, hc_error *error);
HC_MUST_CHECK hc_status hc_table_get(hc_table *table, hc_bytes key, hc_row *row, hc_error *error);

/* A failure of any of these drops all changes since the last commit, and the table takes no more. With `last`, the key
 * must be above all others, and pages are filled to the brim. */
HC_MUST_CHECK hc_status hc_table_put(hc_table *table, hc_bytes key, hc_bytes value, bool last, hc_error *error);
HC_MUST_CHECK hc_status hc_table_delete(hc_table *table, hc_bytes key, hc_error *error);
/* Deletes every row from `key` on. */
HC_MUST_CHECK hc_status hc_table_truncate(hc_table *table, hc_bytes key, hc_error *error);
/* Puts all changes on disk at once. */
HC_MUST_CHECK hc_status hc_table_commit(hc_table *table, hc_error *error);

/* Reads, in order, every row whose key starts with `prefix`, which may be empty. */
HC_MUST_CHECK hc_status hc_table_check_rows(hc_table *table, const char *prefix, hc_error *error);

/* Checks the trees, as a writer does before it first writes. */
HC_MUST_CHECK hc_status hc_table_check(hc_table *table, hc_error *error);

/* Its number, which is higher than that of every commit so far. */
uint64_t hc_table_next_commit(const hc_table *table);

HC_INLINE uint64_t hc_row_checksum(hc_bytes key, hc_bytes value) { return hc_checksum_seeded(value, hc_checksum(key)); }

size_t hc_table_uncommitted(const hc_table *table);

#endif
