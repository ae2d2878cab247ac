#include "view/item.h"

#define BYTES_PER_UNIT ((uint64_t)4 << 20)
#define RECORDS_PER_UNIT 64

hc_status item_lend_index(item *self, pool *from, loan **lent, hc_error *error) {
    hc_status status = pool_lend(from, self->entry, AS_INDEX, NULL, lent, error);
    if (status == HC_OK) self->index_size = spool_size(&(*lent)->index);
    if (status == HC_ERR_INPUT) self->index_size = NO_INDEX;
    return status;
}

uint64_t item_index_cost(const item *self) {
    return 1 + self->entry->size / BYTES_PER_UNIT + self->entry->records / RECORDS_PER_UNIT;
}

hc_status item_read(const item *self, pool *from, const void *reader, uint64_t offset, char *data, size_t size,
                    hc_error *error) {
    loan *lent;
    hc_status status = pool_lend(from, self->entry, AS_ORIGINAL, reader, &lent, error);
    if (status == HC_OK) status = hc_original_read(lent->original, offset, data, size, &size, error);
    pool_take_back(from, lent);
    return status;
}
