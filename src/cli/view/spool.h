/* Text that is written once and then read anywhere: in memory, or in $TMPDIR once it is large. */
#ifndef CLI_VIEW_SPOOL_H
#define CLI_VIEW_SPOOL_H

#include "gathered.h"

/* Zeroed, it is empty. */
typedef struct {
    uint64_t spilled; /* the first bytes, which are in the file */
    bool has_file;
    int descriptor;
    gathered rest;
} spool;

/* An hc_write_fn. */
int spool_write(void *to, const void *data, size_t size);
static inline uint64_t spool_size(const spool *self) { return self->spilled + self->rest.size; }
/* The bytes must be there. */
hc_status spool_read(const spool *self, uint64_t offset, char *data, size_t size, hc_error *error);
void spool_free(spool *self);

#endif
