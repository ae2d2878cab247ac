/* Who holds a claim, and whether that process can be proved to have ended. All that is known of a holder is in the name
 * of an empty file, so that it appears in one step and outlasts a power cut. */
#ifndef REFSTORE_HOLDER_H
#define REFSTORE_HOLDER_H

#include "base/files.h"

typedef struct {
    char host[65];
    uint64_t process;
    uint64_t since;  /* seconds of the epoch */
    uint64_t boot;   /* stands for the running kernel; 0 if unknown */
    uint64_t space;  /* the namespace that `process` is a number in; 0 if unknown */
    uint64_t device; /* of the store's folder, as that kernel numbers it */
    bool local;      /* it sees the store on a local disk */
    bool locks;      /* it has its file locked, for as long as it lives */
    uint64_t unique;
} hc_holder;

typedef struct {
    char text[NAME_MAX + 1];
} hc_holder_name;

/* This process, but for `since`, `locks` and `unique`. */
hc_holder hc_holder_self(const char *folder);

hc_holder_name hc_holder_write(const hc_holder *holder);
HC_MUST_CHECK bool hc_holder_read(hc_holder *holder, const char *name);

/* Locks a holder's file, which `fd` has open to write. False unless the lock is seen to hold. */
HC_MUST_CHECK bool hc_holder_lock(int fd, const char *path);

typedef enum { HC_ALIVE, HC_DEAD, HC_OUT_OF_SIGHT } hc_fate;

/* `path` is the holder's file. */
hc_fate hc_holder_fate(const hc_holder *holder, const char *path, const hc_holder *self);

#endif
