/* A store or .hec file as a folder of files, for `mount` and `serve`. It follows what is put, renamed and removed. Any
 * number of threads may use it. */
#ifndef CLI_VIEW_VIEW_H
#define CLI_VIEW_VIEW_H

#include <limits.h>
#include <sys/stat.h>

#include "arguments.h"
#include "view/listing.h"

typedef struct {
    hc_store *store;
    pool *pool;
    const char *title;
    atomic_bool closing; /* long work then gives up */

    /* The rest is private. */
    bool is_store;
    char data_path[PATH_MAX];
    pthread_mutex_t refreshing; /* over the next three */
    double next_look;
    struct stat seen;
    bool recent;           /* the last change seen was so recent that its time may hide another */
    pthread_mutex_t mutex; /* over the listing */
    listing *listing;
} view;

/* Returns false after saying why not. Close it either way. */
bool view_open(view *self, const invocation *call);
void view_close(view *self);

/* The store as it is now, or was a moment ago. Drop it after use. */
listing *view_listing(view *self);

#endif
