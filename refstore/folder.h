/* A store's folder and its locks.
 *
 * A writer holds the claim (claim.h), and then a flock() on writer.lock, which is all that release 0.1 heeds. Everyone
 * who has the store open shares a flock() on the folder and an fcntl() lock on the data, since file systems differ in
 * which they carry to other machines, and replacing the table takes both alone. Only the claim is needed for safety:
 * where the others cannot be had, work goes on without them. */
#ifndef REFSTORE_FOLDER_H
#define REFSTORE_FOLDER_H

#include <sys/types.h>

#include "base/files.h"
#include "refstore/claim.h"

#define HC_CACHE_FOLDER "cache"

typedef struct {
    hc_path path;
    hc_path cache;
    hc_path data;    /* for a writer, where the table really lies, with links followed */
    hc_path staging; /* beside that: where a new table is built */
    bool is_new;     /* it had no table when it was opened */
    bool made;       /* nor was the folder there */
    hc_claim *claim; /* NULL for a reader */
    int fd;
    int writer_fd;
    int data_fd;
    pid_t opener;
    hc_listener listener;
} hc_folder;

/* Takes the locks, and tells the listener first if that means waiting. After a failure there is nothing to close. */
HC_MUST_CHECK hc_status hc_folder_open(hc_folder *folder, const char *path, hc_open_mode mode, hc_listener listener,
                                       hc_error *error);

/* Close the table first. With `unused`, a store that this handle began is taken away again. The locks go even if a
 * forked child has the descriptors. */
void hc_folder_close(hc_folder *folder, bool unused);

/* The bytes on disk, without the cache. */
uint64_t hc_folder_data_size(const hc_folder *folder);

/* Makes `staging`, with an empty table that belongs to whom the store's does. */
HC_MUST_CHECK hc_status hc_folder_stage(hc_folder *folder, hc_error *error);
/* Likewise another folder. `table` gets the path of its data. */
HC_MUST_CHECK hc_status hc_folder_stage_in(const hc_folder *folder, const char *place, hc_path *table, hc_error *error);

/* Gives the data a second name beside it, which outlives a swap. */
HC_MUST_CHECK hc_status hc_folder_keep_aside(const hc_folder *folder, hc_path *aside, hc_error *error);
bool hc_folder_has_aside(const hc_folder *folder);

/* Waits until no one else has the store open, and keeps it so until hc_folder_share(). */
HC_MUST_CHECK hc_status hc_folder_seize(hc_folder *folder, hc_error *error);
void hc_folder_share(hc_folder *folder);

/* Puts the table from `staging` in the place of the store's, in one step. Both must be closed, and the folder seized.
 * `other_names` gets the number of hard links under which the old one lives on. */
HC_MUST_CHECK hc_status hc_folder_swap(hc_folder *folder, uint64_t *other_names, hc_error *error);

#endif
