/* Has the disk work on the files that are coming, while those before them are stored. It stands between a walk and its
 * taker, and passes on the same members in the same order. Whatever fails here is left for the file's reader to find.
 */
#ifndef WALK_FETCHER_H
#define WALK_FETCHER_H

#include "walk/direct.h"
#include "walk/member.h"

/* Set the first member and zero the rest. */
typedef struct {
    const hc_taker *next;

    uint64_t files;
    unsigned cold_for; /* so many more files are taken to be on the disk only */
    bool unknown;      /* the file system does not say whether they are */
    hc_direct_reader reader;
    hc_member *waiting[HC_DIRECT_AT_ONCE];
    size_t count;
    uint64_t size;
} hc_fetcher;

hc_taker hc_fetcher_taker(hc_fetcher *fetcher);

/* Passes on what still waits if `status` is HC_OK, and releases the fetcher either way. */
HC_MUST_CHECK hc_status hc_fetcher_finish(hc_fetcher *fetcher, hc_status status, hc_error *error);

#endif
