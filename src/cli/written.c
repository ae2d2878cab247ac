#include "written.h"

#include <errno.h>
#include <search.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    uint64_t device, inode;
} identity;

static int compare(const void *a, const void *b) { return memcmp(a, b, sizeof(identity)); }

bool written_has(const written *files, const char *path) {
    struct stat status;
    return lstat(path, &status) == 0 && tfind(&(identity){status.st_dev, status.st_ino}, &files->tree, compare);
}

int written_add(written *files, const char *path) {
    struct stat status;
    if (lstat(path, &status) != 0) return 0;
    identity *file = malloc(sizeof *file);
    if (!file) return ENOMEM;
    *file = (identity){status.st_dev, status.st_ino};
    identity **kept = tsearch(file, &files->tree, compare);
    if (!kept || *kept != file) free(file);
    return kept ? 0 : ENOMEM;
}

void written_free(written *files) { tdestroy(files->tree, free); }
