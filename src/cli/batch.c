#include "batch.h"

#include <stdlib.h>

#include "message.h"
#include "progress.h"

typedef struct {
    const batch *all;
    uint64_t done;
    uint64_t total;
} tracker;

static bool pass_on(void *user, size_t index, const hc_error *failure) {
    tracker *self = user;
    const batch *all = self->all;
    self->done += all->entries[index].size;
    if (index + 1 < all->count) progress_part(self->done, all->entries[index + 1].size, self->total);
    return all->on_done(all->user, index, failure);
}

hc_status run_batch(const batch *all, const hc_output *sink, hc_error *error) {
    const char **names = calloc(all->count + 1, sizeof *names);
    tracker self = {.all = all};
    if (!names) return fail_memory(error);
    for (size_t i = 0; i < all->count; i++) {
        names[i] = all->entries[i].name;
        self.total += all->entries[i].size;
    }
    if (all->count) progress_part(0, all->entries->size, self.total);
    hc_status status = sink ? hc_get_many(all->store, names, all->count, sink, pass_on, &self, error)
                            : hc_verify_many(all->store, names, all->count, pass_on, &self, error);
    free(names);
    return status;
}
