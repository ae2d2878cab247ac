/* File system calls, with the retries and bookkeeping that each use needs. Functions return 0 or an errno value. */
#ifndef BASE_FILES_H
#define BASE_FILES_H

#include <limits.h>

#include "base/buffer.h"

typedef struct {
    char text[PATH_MAX];
} hc_path;

HC_MUST_CHECK int hc_path_join(hc_path *path, const char *folder, const char *name);
/* The first of STEM, STEM-2, STEM-3 and so on that names nothing once it has the suffix. */
HC_MUST_CHECK int hc_free_path(hc_path *path, const char *stem, const char *suffix);

HC_MUST_CHECK int hc_write_all(int fd, hc_bytes bytes);
/* ENODATA if the file ends first. */
HC_MUST_CHECK int hc_read_at(int fd, void *data, size_t size, uint64_t offset);
/* Reads a small file, or as much as fits, as a string. */
HC_MUST_CHECK int hc_read_text(const char *path, char *text, size_t capacity);

typedef enum { HC_WARM, HC_COLD, HC_WARMTH_UNKNOWN } hc_warmth;

/* Whether a byte of the file is in the page cache. */
hc_warmth hc_warmth_at(int fd, uint64_t offset);

/* Makes the folder and its missing parents, and puts each new name on disk. */
HC_MUST_CHECK int hc_make_folder(const char *path);
/* Puts the folder's list of names on disk. */
HC_MUST_CHECK int hc_sync_folder(const char *path);
/* Likewise the folder of a file, whose path has a slash. */
HC_MUST_CHECK int hc_sync_parent(const hc_path *file);

/* Calls `visit` with the path and name of each entry, until one returns an error. A missing folder is empty. */
HC_MUST_CHECK int hc_visit_folder(const char *folder, int (*visit)(void *user, const char *path, const char *name),
                                  void *user);
/* Removes a file, or a folder with all in it. Links are not followed, and what is missing is no error. */
HC_MUST_CHECK int hc_remove_tree(const char *path);
/* The bytes in a file, or in all the files under a folder. */
uint64_t hc_tree_size(const char *path);

/* Whether `path` still leads to the file that is open. It is opened to see, so that a file server is asked. */
bool hc_is_file_at(int fd, const char *path);

/* flock(), carried on through signals. */
HC_MUST_CHECK int hc_lock_file(int fd, int operation);
/* An fcntl() lock of the kind that belongs to the open file, so that closing another descriptor does not drop it. It
 * covers no data. `type` is F_RDLCK, F_WRLCK or F_UNLCK. Without `wait`, EAGAIN if another has it. */
HC_MUST_CHECK int hc_lock_open_file(int fd, short type, bool wait);

/* For names that no other process, container or machine will choose. */
uint64_t hc_unique_number(void);

void hc_pause(uint64_t milliseconds);

#endif
