/* The right to write a store, which holds across machines because it needs none of the kernel's locks.
 *
 * It is the folder cluster.lock with one file in it, whose name says who holds it (holder.h). A writer makes such a
 * folder under another name and renames it, which every file system refuses while the one there has a file. A dead
 * holder's file is removed by its name, which no one else ever has, so two that do so at once cannot hurt a third.
 * The holder touches its file every second. That only tells others whether to go on waiting: silence frees nothing. */
#ifndef REFSTORE_CLAIM_H
#define REFSTORE_CLAIM_H

#include "base/status.h"

#define HC_CLAIM_FOLDER "cluster.lock"

typedef struct hc_claim hc_claim;

/* Hears a line that says who is being waited for. */
typedef struct {
    void (*say)(void *user, const char *message);
    void *user;
} hc_listener;

/* Waits for a holder that shows signs of life, and takes over from one that is proved dead. For one that is neither,
 * it fails with a message that says how to go on. If `folder` is gone, the error's system_error is ENOENT. */
HC_MUST_CHECK hc_status hc_claim_take(hc_claim **claim, const char *folder, hc_listener listener, hc_error *error);

/* False if its file has been deleted, and in a forked child. */
HC_MUST_CHECK bool hc_claim_held(const hc_claim *claim);

/* Whether this open file is still the data of the claim's store. */
HC_MUST_CHECK bool hc_claim_covers(const hc_claim *claim, int fd);

#define hc_fail_claim_lost(error, folder)                                                                              \
    hc_fail((error), HC_ERR_IO,                                                                                        \
            "%s: this writer has lost its lock, or another has written without it; what it has reported is stored, "   \
            "so run it again for the rest",                                                                            \
            (folder))

/* Close the table first, which on NFS is when the last writes leave. In a forked child the parent keeps the claim. NULL
 * is allowed. */
void hc_claim_release(hc_claim *claim);

#endif
