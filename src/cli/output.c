#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "descriptor.h"
#include "message.h"
#include "progress.h"
#include "signals.h"
#include "table.h"

#define NAME_ATTEMPTS 1000
/* From this size on, a copy costs more than the calls that it saves. */
#define LEAST_UNBUFFERED (OUTPUT_BUFFER_SIZE / 4)

void say_unwritten(const char *label, int code) {
    if (code == EEXIST) {
        say_error("%s: already exists; use -f to replace it", label);
    } else {
        bool full = code == ENOSPC || code == EDQUOT || code == EFBIG;
        say_error("%s: cannot write it: %s%s", label, strerror(code),
                  full ? "; make room, or write somewhere else" : "");
    }
}

static bool fail_with(const output *out, int code) {
    say_unwritten(out->label, code);
    return false;
}

/* How much of `path` is its folder, with the last slash. */
static int folder_size(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* `existing` is what stands at the path, or NULL. */
static int create_temporary(output *out, const char *path, const struct stat *existing) {
    static unsigned serial; /* earlier files may still have their temporary names */
    bool replaces_file = existing && S_ISREG(existing->st_mode);
    /* Replace the file that a link leads to, and not the link. */
    if (!replaces_file || out->rules.confined || !realpath(path, out->target))
        if (snprintf(out->target, PATH_MAX, "%s", path) >= PATH_MAX) return ENAMETOOLONG;

    for (unsigned attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        if (snprintf(out->temporary, PATH_MAX, "%.*s.hecate-%ld-%u.partial", folder_size(out->target), out->target,
                     (long)getpid(), serial++) >= PATH_MAX)
            return ENAMETOOLONG;
        delete_on_signal(out->temporary);
        /* What replaces a private file stays private. */
        out->descriptor =
            open(out->temporary, O_WRONLY | O_CREAT | O_EXCL, replaces_file ? existing->st_mode & 0777 : 0666);
        if (out->descriptor >= 0) return 0;
        delete_on_signal(NULL);
        if (errno != EEXIST) return errno;
    }
    return EBUSY;
}

static bool is_standard_output(const struct stat *file) {
    struct stat standard;
    return fstat(STDOUT_FILENO, &standard) == 0 && standard.st_dev == file->st_dev && standard.st_ino == file->st_ino;
}

static int open_path(output *out, const char *path) {
    struct stat status;
    bool followed = !out->rules.confined && stat(path, &status) == 0;
    if (!followed && lstat(path, &status) != 0) return errno == ENOENT ? create_temporary(out, path, NULL) : errno;
    if (S_ISDIR(status.st_mode)) return EISDIR;
    if (followed && is_standard_output(&status)) return 0;
    if (followed && !S_ISREG(status.st_mode) && (!S_ISBLK(status.st_mode) || out->rules.force)) {
        out->descriptor = open(path, O_WRONLY | O_NOCTTY);
        return out->descriptor < 0 ? errno : 0;
    }
    return out->rules.force ? create_temporary(out, path, &status) : EEXIST;
}

bool output_open(output *out, const char *path, output_rules rules) {
    bool standard = !path || is_dash(path);
    out->label = standard ? "standard output" : path;
    out->rules = rules;
    out->descriptor = STDOUT_FILENO;
    out->failure = 0;
    out->compressor = NULL;
    out->temporary[0] = '\0';
    out->buffered = 0;

    int code = standard ? 0 : open_path(out, path);
    if (code) return fail_with(out, code);
    if (isatty(out->descriptor)) progress_disable();
    enlarge_pipe(out->descriptor);
    return true;
}

static void write_through(output *out, const void *data, size_t size) {
    if (!out->failure) out->failure = write_all(out->descriptor, data, size);
}

bool output_flush(output *out) {
    write_through(out, out->buffer, out->buffered);
    out->buffered = 0;
    return !out->failure;
}

static int take(void *user, const void *data, size_t size) {
    output *out = user;
    bool is_large = size >= LEAST_UNBUFFERED;
    if (is_large || size >= OUTPUT_BUFFER_SIZE - out->buffered) (void)output_flush(out);
    if (is_large) {
        write_through(out, data, size);
    } else if (size) {
        memcpy(out->buffer + out->buffered, data, size);
        out->buffered += size;
    }
    return out->failure;
}

hc_output output_sink(output *out) {
    return out->compressor ? hc_compressor_input(out->compressor) : (hc_output){take, out};
}

hc_compression compression_named(const char *path) {
    static const struct {
        const char *suffix;
        hc_compression kind;
    } KINDS[] = {{".gz", HC_COMPRESSION_GZIP},   {".gzip", HC_COMPRESSION_GZIP}, {".bgz", HC_COMPRESSION_GZIP},
                 {".bgzf", HC_COMPRESSION_GZIP}, {".zst", HC_COMPRESSION_ZSTD},  {".zstd", HC_COMPRESSION_ZSTD},
                 {".xz", HC_COMPRESSION_XZ},     {".bz2", HC_COMPRESSION_BZIP2}, {".bzip2", HC_COMPRESSION_BZIP2}};
    const char *suffix = strrchr(path, '.');
    for (size_t i = 0; suffix && i < COUNT_OF(KINDS); i++)
        if (strcasecmp(suffix, KINDS[i].suffix) == 0) return KINDS[i].kind;
    return HC_COMPRESSION_NONE;
}

bool output_compress(output *out, hc_store *store, hc_compression kind) {
    hc_error error;
    hc_status status =
        kind ? hc_compressor_open(&out->compressor, store, kind, &(hc_output){take, out}, &error) : HC_OK;
    return status == HC_OK || output_close(out, status, &error);
}

hc_status output_end_compression(output *out, hc_status status, hc_error *error) {
    if (out->compressor && status == HC_OK) status = hc_compressor_finish(out->compressor, error);
    hc_compressor_close(out->compressor);
    out->compressor = NULL;
    return status;
}

void sync_folder(const char *path) {
    /* Not every file system can, and the file itself is whole either way. */
    int descriptor = open(path, O_RDONLY | O_DIRECTORY);
    if (descriptor < 0) return;
    (void)fsync(descriptor);
    close(descriptor);
}

/* Fails with EEXIST even if `to` appeared a moment ago. File systems offer one way to do that or another. */
static int rename_unless_taken(const char *from, const char *to) {
#ifdef RENAME_NOREPLACE
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) return 0;
    if (errno == EEXIST) return errno;
#endif
    if (link(from, to) == 0) return unlink(from) == 0 ? 0 : errno;
    if (errno == EEXIST) return errno;
    int claim = open(to, O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (claim < 0) return errno;
    close(claim);
    int code = rename(from, to) == 0 ? 0 : errno;
    if (code) (void)unlink(to);
    return code;
}

int give_name(const char *temporary, const char *target, bool force) {
    if (!force) return rename_unless_taken(temporary, target);
    return rename(temporary, target) == 0 ? 0 : errno;
}

static int put_in_place(output *out) {
    int code = give_name(out->temporary, out->target, out->rules.force);
    if (code || out->rules.confined) return code;
    out->target[folder_size(out->target)] = '\0';
    sync_folder(out->target[0] ? out->target : ".");
    return 0;
}

bool output_close(output *out, hc_status status, hc_error *error) {
    status = output_end_compression(out, status, error);
    (void)output_flush(out);

    bool renames = out->temporary[0] && status == HC_OK;
    if (renames && !out->failure && fsync(out->descriptor) != 0 && errno != EINVAL) out->failure = errno;
    if (out->descriptor != STDOUT_FILENO && close(out->descriptor) != 0 && !out->failure) out->failure = errno;
    if (renames && !out->failure) out->failure = put_in_place(out);
    if (out->temporary[0] && (!renames || out->failure)) (void)unlink(out->temporary);
    delete_on_signal(NULL);

    /* The library knows only that a write failed; this knows where to. */
    return out->failure ? fail_with(out, out->failure) : succeeded(status, error);
}
