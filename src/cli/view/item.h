/* A sample or reference as two files: its original and its index. */
#ifndef CLI_VIEW_ITEM_H
#define CLI_VIEW_ITEM_H

#include <stdatomic.h>
#include <time.h>

#include "view/pool.h"

#define INDEX_SUFFIX ".fai"
#define SIZE_UNKNOWN UINT64_MAX
#define NO_INDEX (UINT64_MAX - 1)

typedef struct {
    const hc_entry *entry;
    const char *file_name;
    time_t since;
    _Atomic uint64_t index_size;
} item;

/* As pool_lend(), and notes the index's size. It fails with HC_ERR_INPUT if there can be none. */
hc_status item_lend_index(item *self, pool *from, loan **lent, hc_error *error);

/* What making its index costs, in units of about a small sample's. */
uint64_t item_index_cost(const item *self);

hc_status item_read(const item *self, pool *from, const void *reader, uint64_t offset, char *data, size_t size,
                    hc_error *error);

#endif
