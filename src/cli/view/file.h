/* One file of a view. */
#ifndef CLI_VIEW_FILE_H
#define CLI_VIEW_FILE_H

#include <limits.h>

#include "view/listing.h"

typedef struct {
    listing *listing;
    item *item; /* NULL for the union */
    bool is_index;
} file;

/* A listing has this many places, at some of which there may be no file. */
static inline size_t file_places(const listing *in) { return 2 * in->count + 2; }
file file_at(listing *in, size_t place);
/* False if no file could have the name. */
bool file_named(listing *in, const char *name, file *found);

/* Whether it is known not to be there. */
bool file_is_missing(const file *self);
void file_name(const file *self, char name[NAME_MAX + 1]);
time_t file_time(const file *self);
/* Changes with the content of the file, or of the one that it indexes. */
uint64_t file_tag(const file *self);

/* Without any decoding. If that is not enough it returns false, and *size is an estimate. */
bool file_known_size(const file *self, uint64_t *size);
/* Decodes headers if it has to. It fails with HC_ERR_INPUT if the file turns out not to be there. */
hc_status file_size(const file *self, pool *from, uint64_t *size, hc_error *error);

/* Once its size has been found, and within that. The file's address tells the pool its reader. */
hc_status file_read(const file *self, pool *from, uint64_t offset, char *data, size_t size, hc_error *error);

#endif
