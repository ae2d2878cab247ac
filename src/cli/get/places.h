/* Where in a folder each sample goes. No path leads out of it. */
#ifndef CLI_GET_PLACES_H
#define CLI_GET_PLACES_H

#include <limits.h>

#include "batch.h"

#define LONGEST_SUFFIX 20

/* Set the members up to the blank line and zero the rest. */
typedef struct {
    const char *folder;
    const batch *all;
    const char *suffix; /* or NULL */
    bool as_put;

    bool *shares_file;   /* with another sample, for each */
    char last[PATH_MAX]; /* the folder of the latest file */
} places;

/* These return false after saying why not. Close it either way. */
bool places_open(places *self);
/* Makes the folders on the way, none of which may be a link. */
bool place_of(places *self, size_t index, bool fastq, char path[PATH_MAX]);

hc_compression compression_of(const places *self, size_t index);

/* Call it once the files have their names, to make those last. */
void places_close(places *self);

#endif
