/* The files that a command has written, so that it does not write over one of its own: two names can lead to one file,
 * as "a" and "A" do on some file systems. */
#ifndef CLI_WRITTEN_H
#define CLI_WRITTEN_H

#include <stdbool.h>

/* Zero it to start. */
typedef struct {
    void *tree; /* of tsearch() */
} written;

bool written_has(const written *files, const char *path);
/* Returns 0 or ENOMEM. */
int written_add(written *files, const char *path);
void written_free(written *files);

#endif
