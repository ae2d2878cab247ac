/* Every sample: one after another, or a file each. */
#include <errno.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "get.h"
#include "message.h"
#include "progress.h"

/* File systems allow 255 bytes. This leaves room for a number and the suffix. */
#define LONGEST_STEM 224

typedef struct {
    hc_store *store;
    hc_entry *samples;
    size_t count;
    uint64_t size; /* of them all */
    uint64_t done;
} batch;

static hc_status get_sample(batch *all, size_t index, hc_output sink, hc_error *error) {
    progress_part(all->done, all->samples[index].size, all->size);
    all->done += all->samples[index].size;
    return hc_get(all->store, all->samples[index].name, &sink, error);
}

typedef struct {
    hc_output sink;
    bool mid_line;
} line_watcher;

static int watch_line_ends(void *user, const void *data, size_t size) {
    line_watcher *self = user;
    if (size) self->mid_line = !strchr("\r\n", ((const char *)data)[size - 1]);
    return self->sink.write(self->sink.user, data, size);
}

static bool get_joined(const invocation *call, batch *all) {
    output out;
    if (!open_sequence_output(&out, call, all->store)) return false;
    hc_error error;
    hc_status status = HC_OK;
    for (size_t i = 0; i < all->count && status == HC_OK; i++) {
        line_watcher watcher = {.sink = output_sink(&out)};
        status = get_sample(all, i, (hc_output){watch_line_ends, &watcher}, &error);
        if (status == HC_OK && watcher.mid_line && i + 1 < all->count)
            say_warning("%s has no final newline, so the next sample starts on its last line; -d DIR keeps them apart",
                        all->samples[i].name);
    }
    return output_close(&out, status, &error);
}

typedef struct {
    const char *folder;
    bool force;
    void *written; /* a tsearch() tree of the inodes of the files written so far */
    const char *name;
    size_t index;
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

static int compare_inodes(const void *a, const void *b) { return memcmp(a, b, sizeof(ino_t)); }

static bool open_file(folder_writer *self, bool fastq) {
    char stem[NAME_MAX + 1];
    struct stat status;
    make_stem(stem, self->name, self->index);
    if (snprintf(self->path, PATH_MAX, "%s/%s.%s", self->folder, stem, fastq ? "fq" : "fa") >= PATH_MAX) {
        say_error("%s: the folder's path is too long; choose another", self->name);
        return false;
    }
    /* Some file systems take "a" and "A" for one name. */
    if (lstat(self->path, &status) == 0 && tfind(&status.st_ino, &self->written, compare_inodes)) {
        say_error("%s: %s holds another sample; rename one of them with mv", self->name, self->path);
        return false;
    }
    return output_open(&self->out, self->path, (output_rules){.force = self->force, .confined = true});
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

static bool remember_file(folder_writer *self) {
    struct stat status;
    if (lstat(self->path, &status) != 0) return true;
    ino_t *inode = allocate(1, sizeof *inode);
    if (!inode) return false;
    *inode = status.st_ino;
    ino_t **kept = tsearch(inode, &self->written, compare_inodes);
    if (!kept || *kept != inode) free(inode);
    if (!kept) say_error("out of memory");
    return kept != NULL;
}

static bool get_file(folder_writer *self, batch *all, size_t index) {
    self->name = all->samples[index].name;
    self->index = index;
    self->state = FILE_WAITING;
    hc_error error;
    hc_status status = get_sample(all, index, (hc_output){write_to_file, self}, &error);
    if (self->state == FILE_WAITING) {
        if (!succeeded(status, &error)) return false;
        (void)write_to_file(self, "", 0); /* an empty sample */
    }
    return self->state == FILE_OPEN && output_close(&self->out, status, &error) && remember_file(self);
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
    folder_writer self = {.folder = call->text[OPT_DIRECTORY], .force = has(call, OPT_FORCE)};
    int code = make_folders(self.folder);
    if (code) {
        say_error("%s: cannot make the folder: %s", self.folder, strerror(code));
        return false;
    }
    /* A damaged sample or a file in the way does not stop the rest. A failed write does. */
    bool ok = true;
    for (size_t i = 0; i < all->count && !self.out.failure; i++) ok = get_file(&self, all, i) && ok;
    sync_folder(self.folder);
    tdestroy(self.written, free);
    return ok;
}

bool get_all(const invocation *call, hc_store *store) {
    hc_entry *entries = NULL;
    size_t listed = 0;
    hc_error error;
    /* Files of their own show which samples are missing. A joined output would not. */
    bool whole = succeeded(hc_list(store, &entries, &listed, &error), &error);
    batch all = {.store = store, .samples = entries};
    bool ok = whole || (all.samples && has(call, OPT_DIRECTORY));
    for (size_t i = 0; all.samples && i < listed; i++) {
        if (all.samples[i].kind != HC_KIND_SAMPLE) continue;
        all.size += all.samples[i].size;
        all.samples[all.count++] = all.samples[i];
    }
    if (whole && !all.count)
        say_warning("there are no samples%s", listed ? "; a reference is written only by name" : "");
    ok = ok && (has(call, OPT_DIRECTORY) ? get_files : get_joined)(call, &all) && whole;
    free(all.samples);
    return ok;
}
