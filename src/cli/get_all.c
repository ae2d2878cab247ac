/* Every sample: one after another, or a file each. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "batch.h"
#include "get.h"
#include "message.h"
#include "pending.h"

/* File systems allow 255 bytes. This leaves room for a number and the suffix. */
#define LONGEST_STEM 224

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

static bool get_joined(const invocation *call, batch *all) {
    output out;
    if (!open_sequence_output(&out, call, all->store)) return false;
    line_watcher watcher = {all, output_sink(&out), false, {.status = HC_OK}};
    hc_error error;
    all->on_done = end_joined;
    all->user = &watcher;
    hc_status status = run_batch(all, &(hc_output){watch_line_ends, &watcher}, &error);
    if (watcher.failure.status != HC_OK) status = (error = watcher.failure).status;
    return output_close(&out, status, &error);
}

typedef struct {
    const char *folder;
    pending written;
    const batch *all;
    size_t index;
    bool ok;
    bool stopped; /* by a file that could not be put in its place */
    enum { FILE_WAITING, FILE_OPEN, FILE_REFUSED } state;
    char path[PATH_MAX];
    output out;
} folder_writer;

/* Gives every name a file of its own that is neither hidden nor elsewhere. '/', '%', control characters and a leading
 * '.' become %XX. A name that is then too long is cut, and ends in "%~" and the sample's number. */
static void make_stem(char stem[NAME_MAX + 1], const char *name, size_t index) {
    size_t size = 0;
    const uint8_t *at = (const uint8_t *)name;
    for (; *at && size < LONGEST_STEM; at++) {
        bool escaped = *at == '/' || *at == '%' || *at < ' ' || *at == 0x7F || (size == 0 && *at == '.');
        size += (size_t)snprintf(stem + size, 4, escaped ? "%%%02X" : "%c", *at);
    }
    stem[size] = '\0';
    if (!*at) return;
    for (; size && (*at & 0xC0) == 0x80; at--) size--; /* not inside a UTF-8 character */
    (void)snprintf(stem + size, NAME_MAX + 1 - size, "%%~%zu", index + 1);
}

static bool open_file(folder_writer *self, bool fastq) {
    char stem[NAME_MAX + 1];
    const char *name = self->all->entries[self->index].name;
    make_stem(stem, name, self->index);
    if (snprintf(self->path, PATH_MAX, "%s/%s.%s", self->folder, stem, fastq ? "fq" : "fa") >= PATH_MAX) {
        say_error("%s: the folder's path is too long; choose another", name);
        return false;
    }
    return pending_may_use(&self->written, name, self->path) &&
           output_open(&self->out, self->path, (output_rules){.force = self->written.force, .confined = true});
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
    if (failure) return output_close(&self->out, error.status, &error);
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

/* As `mkdir -p`. Returns 0 or an errno value. */
static int make_folders(const char *folder) {
    char path[PATH_MAX];
    struct stat status;
    if (snprintf(path, sizeof path, "%s/", folder) >= PATH_MAX) return ENAMETOOLONG;
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (stat(path, &status) != 0 && mkdir(path, 0777) != 0 && errno != EEXIST) return errno;
        *slash = '/';
    }
    return stat(path, &status) == 0 ? 0 : errno;
}

static bool get_files(const invocation *call, batch *all) {
    folder_writer self = {
        .folder = call->text[OPT_DIRECTORY], .written.force = has(call, OPT_FORCE), .all = all, .ok = true};
    int code = make_folders(self.folder);
    if (code) {
        say_error("%s: cannot make the folder: %s", self.folder, strerror(code));
        return false;
    }
    hc_error error;
    all->on_done = end_file;
    all->user = &self;
    hc_status status = run_batch(all, &(hc_output){write_to_file, &self}, &error);
    if (self.state == FILE_OPEN) (void)output_close(&self.out, status, &error);
    bool ok = self.ok && self.state != FILE_OPEN && succeeded(status, &error);
    ok = pending_finish(&self.written) && ok;
    sync_folder(self.folder);
    return ok;
}

bool get_all(const invocation *call, hc_store *store) {
    hc_entry *entries = NULL;
    size_t listed = 0;
    hc_error error;
    /* Files of their own show which samples are missing. A joined output would not. */
    bool whole = succeeded(hc_list(store, &entries, &listed, &error), &error);
    batch all = {.store = store, .entries = entries};
    bool ok = whole || (entries && has(call, OPT_DIRECTORY));
    for (size_t i = 0; entries && i < listed; i++)
        if (entries[i].kind == HC_KIND_SAMPLE) entries[all.count++] = entries[i];
    if (whole && !all.count)
        say_warning("there are no samples%s", listed ? "; a reference is written only by name" : "");
    ok = ok && (has(call, OPT_DIRECTORY) ? get_files : get_joined)(call, &all) && whole;
    free(entries);
    return ok;
}
