/* A file for each sample. */
#include <errno.h>

#include "get/get.h"
#include "get/pending.h"
#include "get/places.h"
#include "message.h"

typedef struct {
    places places;
    pending written;
    const batch *all;
    size_t index;
    bool ok;
    bool stopped; /* by a file that could not be put in its place */
    enum { FILE_WAITING, FILE_OPEN, FILE_REFUSED } state;
    char path[PATH_MAX];
    output out;
} folder_writer;

static bool open_file(folder_writer *self, bool fastq) {
    return place_of(&self->places, self->index, fastq, self->path) &&
           pending_may_use(&self->written, self->all->entries[self->index].name, self->path) &&
           output_open(&self->out, self->path, (output_rules){.force = self->written.force, .confined = true}) &&
           output_compress(&self->out, self->all->store, compression_of(&self->places, self->index));
}

/* The file is opened at the first byte, which tells FASTQ from FASTA. */
static int write_to_file(void *user, const void *data, size_t size) {
    folder_writer *self = user;
    if (self->state == FILE_WAITING)
        self->state = open_file(self, size && *(const char *)data == '@') ? FILE_OPEN : FILE_REFUSED;
    if (self->state == FILE_REFUSED) return ECANCELED;
    hc_output sink = output_sink(&self->out);
    return sink.write(sink.user, data, size);
}

static bool close_file(folder_writer *self, const hc_error *failure) {
    hc_error error = failure ? *failure : (hc_error){.status = HC_OK};
    if (self->state == FILE_WAITING) {
        if (!succeeded(error.status, &error)) return false;
        (void)write_to_file(self, "", 0); /* an empty sample */
    }
    if (self->state != FILE_OPEN) return false;
    hc_status status = output_end_compression(&self->out, error.status, &error);
    if (status != HC_OK) return output_close(&self->out, status, &error);
    self->stopped = !pending_add(&self->written, &self->out, self->all->entries[self->index].name);
    return !self->stopped;
}

/* A damaged sample or a file in the way does not stop the rest. A failed write does. */
static bool end_file(void *user, size_t index, const hc_error *failure) {
    folder_writer *self = user;
    self->ok = close_file(self, failure) && self->ok;
    self->index = index + 1;
    self->state = FILE_WAITING;
    return !self->out.failure && !self->stopped;
}

static bool write_files(folder_writer *self, batch *all) {
    hc_error error;
    all->on_done = end_file;
    all->user = self;
    hc_status status = run_batch(all, &(hc_output){write_to_file, self}, &error);
    if (self->state == FILE_OPEN) (void)output_close(&self->out, status, &error);
    bool ok = self->ok && self->state != FILE_OPEN && succeeded(status, &error);
    return pending_finish(&self->written) && ok;
}

bool get_files(const invocation *call, batch *all) {
    folder_writer self = {{call->text[OPT_DIRECTORY], all, call->text[OPT_SUFFIX], .as_put = has(call, OPT_AS_PUT)},
                          .written.force = has(call, OPT_FORCE),
                          .all = all,
                          .ok = true};
    bool ok = places_open(&self.places) && write_files(&self, all);
    places_close(&self.places);
    return ok;
}
