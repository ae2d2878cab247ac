#include "base/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#include "base/checksum.h"

/* Past the end of any file, since on SMB a lock bars reading. */
#define LOCKED_BYTE ((off_t)1 << 62)

int hc_path_join(hc_path *path, const char *folder, const char *name) {
    int size = snprintf(path->text, sizeof path->text, "%s/%s", folder, name);
    return size < 0 || (size_t)size >= sizeof path->text ? ENAMETOOLONG : 0;
}

int hc_free_path(hc_path *path, const char *stem, const char *suffix) {
    struct stat info;
    for (unsigned number = 1;; number++) {
        int size = number == 1 ? snprintf(path->text, sizeof path->text, "%s%s", stem, suffix)
                               : snprintf(path->text, sizeof path->text, "%s-%u%s", stem, number, suffix);
        if (size < 0 || (size_t)size >= sizeof path->text) return ENAMETOOLONG;
        if (lstat(path->text, &info) != 0) return errno == ENOENT ? 0 : errno;
    }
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

hc_warmth hc_warmth_at(int fd, uint64_t offset) {
    char byte;
    if (preadv2(fd, &(struct iovec){&byte, 1}, 1, (off_t)offset, RWF_NOWAIT) >= 0) return HC_WARM;
    return errno == EAGAIN ? HC_COLD : HC_WARMTH_UNKNOWN;
}

int hc_read_text(const char *path, char *text, size_t capacity) {
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) return errno;
    size_t size = 0;
    ssize_t got;
    while ((got = read(fd, text + size, capacity - 1 - size)) > 0) size += (size_t)got;
    int code = got < 0 ? errno : 0;
    close(fd);
    text[size] = '\0';
    return code;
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
    if (S_ISDIR(info.st_mode) && rmdir(path) == 0) return 0; /* which needs no right to look inside */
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

int hc_lock_open_file(int fd, short type, bool wait) {
    struct flock range = {.l_type = type, .l_whence = SEEK_SET, .l_start = LOCKED_BYTE, .l_len = 1};
    while (fcntl(fd, wait ? F_OFD_SETLKW : F_OFD_SETLK, &range) != 0)
        if (errno != EINTR) return errno == EACCES ? EAGAIN : errno;
    return 0;
}

bool hc_is_file_at(int fd, const char *path) {
    struct stat open_one, named;
    int other = open(path, O_RDONLY | O_CLOEXEC);
    if (other < 0 && (errno == ENOENT || errno == ESTALE)) return false;
    if (other < 0) return true; /* there is no telling */
    bool same = fstat(fd, &open_one) == 0 && fstat(other, &named) == 0 && open_one.st_dev == named.st_dev &&
                open_one.st_ino == named.st_ino;
    close(other);
    return same;
}

uint64_t hc_unique_number(void) {
    struct {
        uint64_t chance;
        struct timespec now;
    } seed = {.chance = (uint64_t)getpid()};
    (void)!getrandom(&seed.chance, sizeof seed.chance, GRND_NONBLOCK);
    (void)clock_gettime(CLOCK_REALTIME, &seed.now);
    return hc_checksum((hc_bytes){(const uint8_t *)&seed, sizeof seed});
}

void hc_pause(uint64_t milliseconds) {
    (void)nanosleep(&(struct timespec){(time_t)(milliseconds / 1000), (long)(milliseconds % 1000) * 1000000}, NULL);
}

int hc_sync_parent(const hc_path *file) {
    hc_path parent = *file;
    char *slash = strrchr(parent.text, '/');
    if (slash) slash[1] = '\0';
    return hc_sync_folder(parent.text);
}
