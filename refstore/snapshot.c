#include "refstore/snapshot.h"

#include <errno.h>
#include <fcntl.h>
#include <lmdb.h>

/* A search is far quicker than two commits, so one that is overtaken this often running is being held up. */
#define MOST_OVERTAKINGS 1000

/* Before each further look at what seems damaged, in milliseconds. A local disk gets only the first. */
static const unsigned pauses[] = {1, 30, 300};

/* Opening a file makes NFS and its like ask whether their copy is still good. Times can be too coarse to tell. */
static void refresh(hc_snapshot *snapshot, bool thoroughly) {
    hc_pages_forget(&snapshot->pages);
    if (!snapshot->distant) return;
    (void)hc_is_file_at(snapshot->pages.fd, snapshot->path.text);
    if (thoroughly) (void)posix_fadvise(snapshot->pages.fd, 0, 0, POSIX_FADV_DONTNEED);
}

/* Whether to look again after `code`. Damage that has outlasted the pauses once is not waited out for every row. */
static bool doubts(hc_snapshot *snapshot, int code, unsigned *looks) {
    if (code != MDB_CORRUPTED) return false;
    size_t allowed = snapshot->distant && !snapshot->seen_damage ? HC_COUNT_OF(pauses) : 1;
    if (*looks >= allowed) {
        snapshot->seen_damage = true;
        return false;
    }
    if (!snapshot->seen_damage) hc_pause(pauses[*looks]);
    refresh(snapshot, true);
    ++*looks;
    return true;
}

/* Some file systems go on with a descriptor as if it were for the file that has taken its name. */
static int verdict(const hc_snapshot *snapshot, int code) {
    bool failed = code && code != MDB_NOTFOUND;
    return failed && snapshot->distant && !hc_is_file_at(snapshot->pages.fd, snapshot->path.text) ? ESTALE : code;
}

int hc_snapshot_start(hc_snapshot *snapshot) {
    unsigned looks = 0;
    int code;
    do code = hc_pages_check_roots(&snapshot->pages);
    while (doubts(snapshot, code, &looks));
    return code;
}

static int search(hc_pages *pages, hc_bytes key, hc_found *found) {
    for (unsigned attempt = 0; attempt < MOST_OVERTAKINGS; attempt++) {
        int code = hc_pages_search(pages, key, found);
        if (code != EAGAIN) return code;
    }
    return EAGAIN;
}

int hc_snapshot_find(hc_snapshot *snapshot, hc_bytes key, hc_found *found,
                     int (*accept)(void *user, const hc_found *found), void *user) {
    unsigned looks = 0;
    for (bool fresh = !snapshot->distant;; fresh = true) {
        int code = search(&snapshot->pages, key, found);
        if (!code) code = accept(user, found);
        /* A row has a checksum to vouch for it, and the lack of one has nothing. */
        if (code == MDB_NOTFOUND && !fresh) {
            refresh(snapshot, false);
        } else if (!doubts(snapshot, code, &looks)) {
            return verdict(snapshot, code);
        }
    }
}
