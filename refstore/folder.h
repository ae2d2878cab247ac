/* A store's folder and its locks. Everyone who has the store open shares a lock on the folder, and a writer also holds
 * the file writer.lock. Replacing the table takes the folder's lock alone. */
#ifndef REFSTORE_FOLDER_H
#define REFSTORE_FOLDER_H

#include "base/files.h"
#include "base/status.h"

#define HC_CACHE_FOLDER "cache"

typedef struct {
    hc_path path;
    hc_path cache;
    hc_path staging; /* where a new table is built */
    bool is_new;     /* it had no table when it was opened */
    bool made;       /* nor was the folder there */
    int fd;
    int writer_fd;
    void (*on_wait)(void *user, const char *what);
    void *user;
} hc_folder;

/* Takes the locks, and calls `on_wait` first if that means waiting. After a failure there is nothing to close. */
HC_MUST_CHECK hc_status hc_folder_open(hc_folder *folder, const char *path, hc_open_mode mode,
                                       void (*on_wait)(void *user, const char *what), void *user, hc_error *error);

/* Close the table first. With `unused`, a store that this handle began is taken away again. */
void hc_folder_close(hc_folder *folder, bool unused);

/* The bytes on disk, without the cache. */
uint64_t hc_folder_data_size(const hc_folder *folder);

/* Waits until no one else has the store open, and keeps it so until hc_folder_share(). */
HC_MUST_CHECK hc_status hc_folder_seize(hc_folder *folder, hc_error *error);
void hc_folder_share(hc_folder *folder);

/* Puts the table from `staging` in the place of the store's, in one step. Both must be closed, and the folder seized.
 */
HC_MUST_CHECK hc_status hc_folder_swap(hc_folder *folder, hc_error *error);

#endif
