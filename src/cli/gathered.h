/* Bytes that are gathered in memory. Zeroed, it is empty; release `data` with free(). */
#ifndef CLI_GATHERED_H
#define CLI_GATHERED_H

#include "hecate.h"

typedef struct {
    char *data;
    size_t size;
    size_t capacity;
} gathered;

/* An hc_write_fn. */
int gather(void *gathered_bytes, const void *data, size_t size);

#endif
