#include "get/pending.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "message.h"
#include "numbers.h"
#include "signals.h"

/* What an interruption may lose. */
#define MOST_SIZE ((uint64_t)256 << 20)
/* A file of this size is worth sending to the disk while the next are decoded. */
#define SENT_AT_ONCE ((off_t)256 << 10)
/* syncfs() also waits for what other programs have written, which for a few files is not worth it. */
#define FEWEST_TOGETHER 16
#define FUSE_MAGIC 0x65735546

bool pending_may_use(const pending *self, const char *name, const char *path) {
    if (!written_has(&self->placed, path)) return true;
    say_error("%s: %s holds another sample; rename one of them with mv", name, path);
    return false;
}

static bool share_device(const pending *self) {
    struct stat first, other;
    bool same = fstat(self->files->descriptor, &first) == 0;
    for (size_t i = 1; i < self->count && same; i++)
        same = fstat(self->files[i].descriptor, &other) == 0 && other.st_dev == first.st_dev;
    return same;
}

/* FUSE answers syncfs() without asking the file system behind it. */
static bool sync_together(const pending *self) {
    struct statfs system;
    int any = self->files->descriptor;
    return self->count >= FEWEST_TOGETHER && fstatfs(any, &system) == 0 && system.f_type != FUSE_MAGIC &&
           share_device(self) && syncfs(any) == 0;
}

/* Before Linux 5.8 syncfs() reports no failed write, so each file is asked for its own. */
static int finish_sync(int descriptor, bool synced) {
    if (synced)
        return sync_file_range(descriptor, 0, 0, SYNC_FILE_RANGE_WAIT_BEFORE) == 0 || errno == ENOSYS ? 0 : errno;
    return fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
}

/* Closes the file and gives it its name. Returns 0 or an errno value; *placed may be false even with 0, if another
 * sample has the path. */
static int place_file(pending *self, const pending_file *file, bool synced, bool *placed) {
    int code = finish_sync(file->descriptor, synced);
    if (close(file->descriptor) != 0 && !code) code = errno;
    if (code || !pending_may_use(self, file->name, file->target)) return code;
    code = give_name(file->temporary, file->target, self->force);
    *placed = !code;
    return code ? code : written_add(&self->placed, file->target);
}

/* After a file that cannot be written, the rest are deleted. */
static bool settle(pending *self) {
    bool synced = sync_together(self);
    int code = 0;
    for (pending_file *file = self->files; file < self->files + self->count; file++) {
        bool placed = false;
        if (code) {
            close(file->descriptor);
        } else {
            code = place_file(self, file, synced, &placed);
            if (code) say_unwritten(file->target, code);
        }
        if (!placed) (void)unlink(file->temporary);
        self->failed |= code || !placed;
    }
    spare_on_signal();
    while (self->count) free(self->files[--self->count].temporary);
    self->size = 0;
    return !code;
}

/* Each keeps a descriptor, of which the library needs some too. */
static size_t most_files(void) {
    struct rlimit limit;
    return getrlimit(RLIMIT_NOFILE, &limit) == 0 ? smaller(limit.rlim_cur / 4, MOST_PENDING) : MOST_PENDING;
}

bool pending_add(pending *self, output *out, const char *name) {
    size_t first = strlen(out->temporary) + 1, second = strlen(out->target) + 1;
    char *paths = output_flush(out) ? malloc(first + second) : NULL;
    if (!paths) {
        hc_error error;
        self->failed = true;
        return output_close(out, fail_memory(&error), &error);
    }
    self->files[self->count++] = (pending_file){out->descriptor, name, memcpy(paths, out->temporary, first),
                                                memcpy(paths + first, out->target, second)};
    also_delete_on_signal(paths);
    delete_on_signal(NULL);

    off_t size = lseek(out->descriptor, 0, SEEK_CUR);
    if (size >= SENT_AT_ONCE) (void)sync_file_range(out->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
    if (size > 0) self->size += (uint64_t)size;
    return (self->count < most_files() && self->size < MOST_SIZE) || settle(self);
}

bool pending_finish(pending *self) {
    (void)settle(self);
    written_free(&self->placed);
    return !self->failed;
}
