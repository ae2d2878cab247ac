#include "base/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define TEMPORARY_PREFIX "tmp-"

int hc_path_join(hc_path *path, const char *folder, const char *name) {
    int size = snprintf(path->text, sizeof path->text, "%s/%s", folder, name);
    return size < 0 || (size_t)size >= sizeof path->text ? ENAMETOOLONG : 0;
}

int hc_write_all(int fd, hc_bytes bytes) {
    for (size_t done = 0; done < bytes.size;) {
        ssize_t written = write(fd, bytes.data + done, bytes.size - done);
        if (written < 0 && errno != EINTR) return errno;
        if (written > 0) done += (size_t)written;
    }
    return 0;
}

int hc_read_at(int fd, void *data, size_t size, uint64_t offset) {
    for (size_t done = 0; done < size;) {
        ssize_t got = pread(fd, (uint8_t *)data + done, size - done, (off_t)(offset + done));
        if (got == 0) return ENODATA;
        if (got < 0 && errno != EINTR) return errno;
        if (got > 0) done += (size_t)got;
    }
    return 0;
}

int hc_sync_folder(const char *path) {
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0) return errno;
    int code = fsync(fd) == 0 || errno == EINVAL ? 0 : errno; /* EINVAL: the file system has no such thing */
    close(fd);
    return code;
}

static int make_one_folder(const char *path) {
    struct stat info;
    if (stat(path, &info) == 0) return S_ISDIR(info.st_mode) ? 0 : ENOTDIR;
    if (mkdir(path, 0777) != 0) return errno == EEXIST ? 0 : errno;
    hc_path parent;
    int code = hc_path_join(&parent, path, "..");
    if (!code) code = hc_sync_folder(parent.text);
    return code == EACCES ? 0 : code; /* a parent that may be written but not read cannot be synced */
}

int hc_make_folder(const char *path) {
    hc_path prefix;
    int code = hc_path_join(&prefix, path, "");
    for (char *slash = prefix.text; !code && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        code = make_one_folder(prefix.text);
        *slash = '/';
    }
    return code;
}

int hc_visit_folder(const char *folder, int (*visit)(void *user, const char *path, const char *name), void *user) {
    DIR *entries = opendir(folder);
    if (!entries) return errno == ENOENT ? 0 : errno;
    int code = 0;
    for (const struct dirent *entry; !code && (entry = readdir(entries));) {
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
        hc_path path;
        code = hc_path_join(&path, folder, entry->d_name);
        if (!code) code = visit(user, path.text, entry->d_name);
    }
    closedir(entries);
    return code;
}

static int remove_entry(void *user, const char *path, const char *name) {
    (void)name;
    struct stat info;
    if (lstat(path, &info) != 0) return errno == ENOENT ? 0 : errno;
    int code = S_ISDIR(info.st_mode) ? hc_visit_folder(path, remove_entry, user) : 0;
    return code || remove(path) == 0 || errno == ENOENT ? code : errno;
}

int hc_remove_tree(const char *path) { return remove_entry(NULL, path, ""); }

static int add_size(void *total, const char *path, const char *name) {
    struct stat info;
    if ((name ? lstat(path, &info) : stat(path, &info)) != 0) return 0;
    if (S_ISREG(info.st_mode)) *(uint64_t *)total += (uint64_t)info.st_size;
    return S_ISDIR(info.st_mode) ? hc_visit_folder(path, add_size, total) : 0;
}

uint64_t hc_tree_size(const char *path) {
    uint64_t total = 0;
    (void)add_size(&total, path, NULL);
    return total;
}

int hc_lock_file(int fd, int operation) {
    while (flock(fd, operation) != 0)
        if (errno != EINTR) return errno;
    return 0;
}

int hc_temporary_create(const char *folder, hc_path *path, int *fd) {
    /* Not mkstemp(): other people who share the store must be able to read the file, as far as the umask allows. */
    for (unsigned attempt = 0;; attempt++) {
        char name[64];
        (void)snprintf(name, sizeof name, TEMPORARY_PREFIX "%ld-%u", (long)getpid(), attempt);
        int code = hc_path_join(path, folder, name);
        if (code) return code;
        *fd = open(path->text, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (*fd >= 0) {
            (void)flock(*fd, LOCK_EX); /* without locks, nothing is ever swept */
            return 0;
        }
        if (errno != EEXIST) return errno;
    }
}

bool hc_is_temporary(const char *name) { return strncmp(name, TEMPORARY_PREFIX, strlen(TEMPORARY_PREFIX)) == 0; }

static int sweep_entry(void *user, const char *path, const char *name) {
    (void)user;
    if (!hc_is_temporary(name)) return 0;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) return 0;
    if (hc_lock_file(fd, LOCK_SH | LOCK_NB) == 0) unlink(path);
    close(fd);
    return 0;
}

void hc_temporary_sweep(const char *folder) {
    int ignored = hc_visit_folder(folder, sweep_entry, NULL);
    (void)ignored;
}
