/* File system calls, with the retries and bookkeeping that each use needs. Functions return 0 or an errno value. */
#ifndef BASE_FILES_H
#define BASE_FILES_H

#include <limits.h>

#include "base/buffer.h"

typedef struct {
    char text[PATH_MAX];
} hc_path;

HC_MUST_CHECK int hc_path_join(hc_path *path, const char *folder, const char *name);

HC_MUST_CHECK int hc_write_all(int fd, hc_bytes bytes);
/* ENODATA if the file ends first. */
HC_MUST_CHECK int hc_read_at(int fd, void *data, size_t size, uint64_t offset);

/* Makes the folder and its missing parents, and puts each new name on disk. */
HC_MUST_CHECK int hc_make_folder(const char *path);
/* Puts the folder's list of names on disk. */
HC_MUST_CHECK int hc_sync_folder(const char *path);

/* Calls `visit` with the path and name of each entry, until one returns an error. A missing folder is empty. */
HC_MUST_CHECK int hc_visit_folder(const char *folder, int (*visit)(void *user, const char *path, const char *name),
                                  void *user);
/* Removes a file, or a folder with all in it. Links are not followed, and what is missing is no error. */
HC_MUST_CHECK int hc_remove_tree(const char *path);
/* The bytes in a file, or in all the files under a folder. */
uint64_t hc_tree_size(const char *path);

/* flock(), carried on through signals. */
HC_MUST_CHECK int hc_lock_file(int fd, int operation);

/* Creates a file with a fresh name in `folder`, locked for as long as it is open. */
HC_MUST_CHECK int hc_temporary_create(const char *folder, hc_path *path, int *fd);
bool hc_is_temporary(const char *name);
/* Removes the temporary files that no process has open any more. */
void hc_temporary_sweep(const char *folder);

#endif
