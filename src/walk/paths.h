/* What a walk makes of a path. */
#ifndef WALK_PATHS_H
#define WALK_PATHS_H

#include "base/filename.h"
#include "base/files.h"

typedef enum {
    HC_PATH_OWN,
    HC_PATH_SIDECAR, /* what a desktop system keeps beside a file, under much the same name */
    HC_PATH_DISCARD  /* in a waste bin or among a tool's old copies, or a file that LMDB may have locked */
} hc_path_kind;

/* For a path inside a folder or an archive. */
hc_path_kind hc_path_kind_of(const char *file);

/* Where a file was found. */
typedef struct {
    const char *label;   /* the input's path, and then the path inside it */
    const char *file;    /* the latter, or NULL for the input itself */
    const char *archive; /* the label of the archive at whose top it lies, or NULL */
} hc_place;

/* The name that the file is to have, in `room`; NULL if that is its own, or it cannot have one. */
const char *hc_name_for(hc_naming rule, const hc_place *place, hc_path *room);

#endif
