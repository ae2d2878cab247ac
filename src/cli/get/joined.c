/* Samples one after another. */
#include <string.h>

#include "get/get.h"
#include "message.h"

typedef struct {
    const batch *all;
    hc_output sink;
    bool mid_line;
    hc_error failure;
} line_watcher;

static int watch_line_ends(void *user, const void *data, size_t size) {
    line_watcher *self = user;
    if (size) self->mid_line = !strchr("\r\n", ((const char *)data)[size - 1]);
    return self->sink.write(self->sink.user, data, size);
}

static bool end_joined(void *user, size_t index, const hc_error *failure) {
    line_watcher *self = user;
    if (failure) self->failure = *failure;
    if (!failure && self->mid_line && index + 1 < self->all->count)
        say_warning("%s has no final newline, so the next sample starts on its last line; -d DIR keeps them apart",
                    self->all->entries[index].name);
    self->mid_line = false;
    return !failure;
}

bool get_joined(const invocation *call, batch *all) {
    output out;
    if (!open_sequence_output(&out, call, all->store)) return false;
    line_watcher watcher = {all, output_sink(&out), false, {.status = HC_OK}};
    hc_error error;
    all->on_done = end_joined;
    all->user = &watcher;
    hc_status status = run_batch(all, &(hc_output){watch_line_ends, &watcher}, &error);
    /* To the library, a sample that failed and so stopped the rest is a cancellation. */
    if (watcher.failure.status != HC_OK) return output_close(&out, watcher.failure.status, &watcher.failure);
    return output_close(&out, status, &error);
}
