/* Reading a table with no lock at all, beside a writer on any machine.
 *
 * LMDB keeps two roots, and uses the pages of a tree again only after it has overwritten that tree's root. So a search
 * counts if its root is still there afterwards, and is made again if not. The file is read, never mapped: what a writer
 * changes meanwhile can give a wrong answer, which is dropped, but not a crash. */
#ifndef REFSTORE_SNAPSHOT_H
#define REFSTORE_SNAPSHOT_H

#include "base/files.h"
#include "refstore/pages.h"

typedef struct {
    hc_pages pages;
    hc_path path;
    bool distant;     /* a writer may be on another machine, so what this one has cached may be old */
    bool seen_damage; /* which was still there after pauses */
} hc_snapshot;

/* These return 0, an errno value, or MDB_CORRUPTED. ESTALE says that the file was replaced and can be read no more. */

/* Checks the roots. */
HC_MUST_CHECK int hc_snapshot_start(hc_snapshot *snapshot);

/* Finds a row as of the last commit. `accept` sees what the search found, and returns 0, MDB_NOTFOUND if it is not what
 * was wanted, or MDB_CORRUPTED; its last answer is returned. */
HC_MUST_CHECK int hc_snapshot_find(hc_snapshot *snapshot, hc_bytes key, hc_found *found,
                                   int (*accept)(void *user, const hc_found *found), void *user);

#endif
