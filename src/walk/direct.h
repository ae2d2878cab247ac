/* Many small files in one request to the disk, past the page cache. Asked for one by one, each costs the kernel, and a
 * virtual machine above all, as much time as it takes to store it. */
#ifndef WALK_DIRECT_H
#define WALK_DIRECT_H

#include "base/buffer.h"

#define HC_DIRECT_AT_ONCE 64

/* Zeroed, it is ready for use. */
typedef struct {
    unsigned long context;
    bool refused; /* by the system, so it reads nothing any more */
} hc_direct_reader;

typedef struct {
    const char *path;
    uint64_t size;
    hc_buffer content; /* the caller's to free */
} hc_direct_file;

/* Gives each of at most HC_DIRECT_AT_ONCE files its content, if that can be read in this way and has just the size that
 * is expected. Otherwise the content stays zeroed. */
void hc_direct_read(hc_direct_reader *reader, hc_direct_file *files, size_t count);

/* It can take some tens of milliseconds. */
void hc_direct_close(hc_direct_reader *reader);

#endif
