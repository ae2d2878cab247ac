/* Files that are written under temporary names, and wait to reach the disk together before they get their own. */
#ifndef CLI_GET_PENDING_H
#define CLI_GET_PENDING_H

#include "output.h"
#include "signals.h"
#include "written.h"

#define MOST_PENDING MOST_DOOMED

typedef struct {
    int descriptor;
    const char *name; /* of the sample */
    char *temporary;
    char *target; /* freed with `temporary` */
} pending_file;

/* Set `force` and zero the rest. */
typedef struct {
    bool force;

    bool failed; /* a file has been refused or lost, and that has been said */
    written placed;
    size_t count;
    uint64_t size;
    pending_file files[MOST_PENDING];
} pending;

/* Whether the path is free of the files so far. Says so if not. */
bool pending_may_use(const pending *self, const char *name, const char *path);

/* In place of output_close() for a confined output whose work has succeeded. `name` must last until the file is in its
 * place. Returns false if a file could not be written, after saying why. */
bool pending_add(pending *self, output *out, const char *name);

/* Puts those that still wait in their places. Returns whether all, from the first on, are there. */
bool pending_finish(pending *self);

#endif
