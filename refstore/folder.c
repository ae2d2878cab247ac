#include "refstore/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "refstore/mount.h"
#include "refstore/table.h"

#define WRITER_LOCK "writer.lock"
#define STAGING_FOLDER "compacting"
#define ASIDE_SUFFIX ".damaged"
#define ASIDE_SIZE (PATH_MAX + sizeof ASIDE_SUFFIX)
#define MOST_VANISHINGS 100

/* The file is opened, since NFS would answer a mere stat() from its cache. */
static bool has_table(const hc_folder *folder) {
    struct stat info;
    int fd = open(folder->data.text, O_RDONLY | O_CLOEXEC);
    if (fd < 0) return errno != ENOENT && errno != ENOTDIR;
    bool has = fstat(fd, &info) != 0 || info.st_size > 0;
    close(fd);
    return has;
}

static int refuse_stranger(void *user, const char *path, const char *name) {
    static const char *const ours[] = {WRITER_LOCK, HC_TABLE_FILE, HC_TABLE_LOCK_FILE, "lost+found"};
    (void)user;
    (void)path;
    for (size_t i = 0; i < HC_COUNT_OF(ours); i++)
        if (strcmp(name, ours[i]) == 0) return 0;
    return name[0] == '.' || strncmp(name, HC_CLAIM_FOLDER, strlen(HC_CLAIM_FOLDER)) == 0 ? 0 : ENOTEMPTY;
}

static void say_waiting(const hc_folder *folder, const char *what) {
    char message[HC_MESSAGE_SIZE];
    (void)snprintf(message, sizeof message, "%.1900s: waiting for %s to finish", folder->path.text, what);
    folder->listener.say(folder->listener.user, message);
}

/* A failure other than another's lock means that the mount has no such locks. */
static void take_flock(const hc_folder *folder, int fd, int operation, const char *waiting_for) {
    if (hc_lock_file(fd, operation | LOCK_NB) != EWOULDBLOCK) return;
    say_waiting(folder, waiting_for);
    (void)!hc_lock_file(fd, operation);
}

/* Closing would not unlock while a forked child has the descriptor. Nor may that child unlock for its parent. */
static void release(const hc_folder *folder, int *fd) {
    if (*fd < 0) return;
    bool is_ours = folder->opener == getpid(), is_data = fd == &folder->data_fd;
    if (is_ours && is_data) (void)!hc_lock_open_file(*fd, F_UNLCK, false);
    if (is_ours && !is_data) (void)!hc_lock_file(*fd, LOCK_UN);
    close(*fd);
    *fd = -1;
}

/* The data that was waited for has usually been replaced by then. */
static void lock_data(hc_folder *folder, short type, const char *waiting_for) {
    int flags = (type == F_WRLCK ? O_RDWR : O_RDONLY) | O_CLOEXEC;
    while ((folder->data_fd = open(folder->data.text, flags)) >= 0) {
        int code = hc_lock_open_file(folder->data_fd, type, false);
        if (code == EAGAIN) {
            say_waiting(folder, waiting_for);
            code = hc_lock_open_file(folder->data_fd, type, true);
        }
        if ((code && code != ESTALE) || hc_is_file_at(folder->data_fd, folder->data.text)) return;
        release(folder, &folder->data_fd);
    }
}

static hc_status fail_to_lock(const hc_folder *folder, int code, hc_error *error) {
    return hc_fail_system(error, code, "%s: cannot lock the store for writing", folder->path.text);
}

static hc_status prepare_for_writing(hc_folder *folder, hc_open_mode mode, hc_error *error) {
    const char *path = folder->path.text;
    if (mode == HC_OPEN_CREATE && !has_table(folder)) {
        folder->made |= access(path, F_OK) != 0;
        int code = hc_make_folder(path);
        if (code) return hc_fail_system(error, code, "%s: cannot make the store's folder", path);
        if (hc_visit_folder(path, refuse_stranger, NULL) == ENOTEMPTY && !has_table(folder))
            return hc_fail(error, HC_ERR_ARGUMENT, "%s has other files and is not a store; name a new or empty folder",
                           path);
    }
    if (hc_mount_of(path) != HC_MOUNT_SMB) return HC_OK;
    return hc_fail(error, HC_ERR_IO,
                   "%s is on SMB, where a store cannot be written safely; write it on a local disk and copy it there, "
                   "or export a .hec file",
                   path);
}

static hc_status take_claim(hc_folder *folder, hc_open_mode mode, hc_error *error) {
    for (unsigned tries = 1;; tries++) {
        HC_TRY(prepare_for_writing(folder, mode, error));
        hc_status status = hc_claim_take(&folder->claim, folder->path.text, folder->listener, error);
        /* The writer before may have taken away a store that it began and never used. */
        if (status == HC_OK || error->system_error != ENOENT || mode != HC_OPEN_CREATE || tries == MOST_VANISHINGS)
            return status;
    }
}

/* A lock file that someone else made may only be readable, which is enough. */
static hc_status lock_writer(hc_folder *folder, hc_error *error) {
    hc_path lock;
    int code = hc_path_join(&lock, folder->path.text, WRITER_LOCK);
    while (!code) {
        code = hc_create_like(lock.text, folder->data.text, &folder->writer_fd);
        if (code != EEXIST && code != 0) break;
        if (code) folder->writer_fd = open(lock.text, O_RDWR | O_CLOEXEC);
        if (folder->writer_fd < 0) folder->writer_fd = open(lock.text, O_RDONLY | O_CLOEXEC);
        if (folder->writer_fd < 0) {
            hc_error_set_system(error, errno, "%s: cannot open it", lock.text);
            hc_error_advise(error, "delete it if no one is writing to the store");
            return HC_ERR_IO;
        }
        take_flock(folder, folder->writer_fd, LOCK_EX, "another writer");
        if (hc_is_file_at(folder->writer_fd, lock.text)) return HC_OK;
        release(folder, &folder->writer_fd);
        code = 0;
    }
    return fail_to_lock(folder, code, error);
}

/* A table that lies elsewhere may have other stores' tables beside it, so its staging folder is named after it. */
static int find_staging(hc_folder *folder) {
    struct stat info;
    hc_path real;
    if (lstat(folder->data.text, &info) != 0 || !S_ISLNK(info.st_mode) || !realpath(folder->data.text, real.text))
        return 0;
    folder->data = real;
    int size = snprintf(folder->staging.text, sizeof real.text, "%s." STAGING_FOLDER, real.text);
    return size < 0 || (size_t)size >= sizeof real.text ? ENAMETOOLONG : 0;
}

static hc_status lock_all(hc_folder *folder, hc_open_mode mode, hc_error *error) {
    const char *path = folder->path.text;
    if (mode != HC_OPEN_CREATE && !has_table(folder))
        return hc_fail(error, HC_ERR_NOT_FOUND, "there is no store at %s; add-ref or put makes one", path);
    if (mode != HC_OPEN_READ) {
        HC_TRY(take_claim(folder, mode, error));
        HC_TRY(lock_writer(folder, error));
    }
    folder->fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder->fd < 0) return hc_fail_system(error, errno, "%s: cannot open the store", path);
    folder->is_new = mode == HC_OPEN_CREATE && !has_table(folder);
    take_flock(folder, folder->fd, LOCK_SH, "compact");
    if (mode == HC_OPEN_READ) {
        lock_data(folder, F_RDLCK, "compact");
        return HC_OK;
    }
    int code = hc_remove_tree(folder->staging.text);
    if (!code) code = find_staging(folder);
    if (!code) code = hc_remove_tree(folder->staging.text);
    return code ? hc_fail_system(error, code, "%s: cannot clear it away", folder->staging.text) : HC_OK;
}

hc_status hc_folder_open(hc_folder *folder, const char *path, hc_open_mode mode, hc_listener listener,
                         hc_error *error) {
    *folder = (hc_folder){.fd = -1, .writer_fd = -1, .data_fd = -1, .opener = getpid(), .listener = listener};
    if (!*path) return hc_fail(error, HC_ERR_ARGUMENT, "the store's path is empty");
    int code = hc_path_join(&folder->cache, path, HC_CACHE_FOLDER);
    if (!code) code = hc_path_join(&folder->data, path, HC_TABLE_FILE);
    if (!code) code = hc_path_join(&folder->staging, path, STAGING_FOLDER);
    if (code) return hc_fail_system(error, code, "%s: cannot open the store", path);
    memcpy(folder->path.text, path, strlen(path) + 1);
    hc_status status = lock_all(folder, mode, error);
    if (status != HC_OK) {
        hc_folder_close(folder, false);
        if (folder->made) (void)rmdir(path);
    }
    return status;
}

void hc_folder_close(hc_folder *folder, bool unused) {
    bool undo = unused && folder->is_new && hc_claim_held(folder->claim) && hc_remove_tree(folder->cache.text) == 0;
    if (undo) {
        (void)unlink(folder->data.text);
        (void)unlinkat(folder->fd, HC_TABLE_LOCK_FILE, 0);
        (void)unlinkat(folder->fd, WRITER_LOCK, 0);
    }
    release(folder, &folder->data_fd);
    release(folder, &folder->fd);
    release(folder, &folder->writer_fd);
    hc_claim_release(folder->claim);
    folder->claim = NULL;
    if (undo && folder->made) (void)rmdir(folder->path.text);
}

uint64_t hc_folder_data_size(const hc_folder *folder) {
    struct stat info;
    uint64_t size = fstatat(folder->fd, HC_TABLE_FILE, &info, 0) == 0 ? (uint64_t)info.st_size : 0;
    return size + (fstatat(folder->fd, HC_TABLE_LOCK_FILE, &info, 0) == 0 ? (uint64_t)info.st_size : 0);
}

hc_status hc_folder_stage_in(const hc_folder *folder, const char *place, hc_path *table, hc_error *error) {
    int fd, code = hc_path_join(table, place, HC_TABLE_FILE);
    if (!code) code = hc_make_folder_like(place, folder->data.text);
    if (!code) code = hc_create_like(table->text, folder->data.text, &fd);
    if (code) return hc_fail_system(error, code, "%s: cannot make the folder", place);
    close(fd);
    return HC_OK;
}

hc_status hc_folder_stage(hc_folder *folder, hc_error *error) {
    hc_path table;
    return hc_folder_stage_in(folder, folder->staging.text, &table, error);
}

/* For a file system without hard links. What cannot be read becomes zeros. */
static int copy_data(const hc_folder *folder, const char *path) {
    uint8_t page[HC_PAGE_SIZE];
    struct stat info = {0};
    int to = -1, from = open(folder->data.text, O_RDONLY | O_CLOEXEC);
    int code = from < 0 || fstat(from, &info) != 0 ? errno : hc_create_like(path, folder->data.text, &to);
    for (uint64_t at = 0, size = (uint64_t)info.st_size; !code && at < size; at += sizeof page) {
        size_t step = hc_min(sizeof page, size - at);
        if (hc_read_at(from, page, step, at)) memset(page, 0, step);
        code = hc_write_all(to, (hc_bytes){page, step});
    }
    if (!code && fsync(to) != 0) code = errno;
    if (from >= 0) close(from);
    if (to >= 0) close(to);
    if (to >= 0 && code) (void)unlink(path);
    return code;
}

static void name_aside(const hc_folder *folder, char stem[ASIDE_SIZE]) {
    (void)snprintf(stem, ASIDE_SIZE, "%s" ASIDE_SUFFIX, folder->data.text);
}

hc_status hc_folder_keep_aside(const hc_folder *folder, hc_path *aside, hc_error *error) {
    char stem[ASIDE_SIZE];
    name_aside(folder, stem);
    int code = hc_free_path(aside, stem, "");
    if (!code && link(folder->data.text, aside->text) != 0) code = copy_data(folder, aside->text);
    if (!code) code = hc_sync_parent(aside);
    return code ? hc_fail_system(error, code, "%s: cannot keep the damaged data aside", folder->path.text) : HC_OK;
}

static int find_aside(void *user, const char *path, const char *name) {
    (void)name;
    return strncmp(path, user, strlen(user)) == 0 ? EEXIST : 0;
}

bool hc_folder_has_aside(const hc_folder *folder) {
    char stem[ASIDE_SIZE];
    hc_path parent = folder->data;
    char *slash = strrchr(parent.text, '/');
    if (slash) *slash = '\0';
    name_aside(folder, stem);
    return hc_visit_folder(parent.text, find_aside, stem) == EEXIST;
}

hc_status hc_folder_seize(hc_folder *folder, hc_error *error) {
    take_flock(folder, folder->fd, LOCK_EX, "its readers");
    lock_data(folder, F_WRLCK, "its readers");
    if (hc_claim_held(folder->claim)) return HC_OK;
    hc_folder_share(folder);
    return hc_fail_claim_lost(error, folder->path.text);
}

void hc_folder_share(hc_folder *folder) {
    release(folder, &folder->data_fd);
    (void)flock(folder->fd, LOCK_SH);
}

hc_status hc_folder_swap(hc_folder *folder, uint64_t *other_names, hc_error *error) {
    hc_path staged;
    struct stat old;
    if (!hc_claim_held(folder->claim)) return hc_fail_claim_lost(error, folder->path.text);
    *other_names = stat(folder->data.text, &old) == 0 && old.st_nlink ? old.st_nlink - 1 : 0;
    int code = hc_path_join(&staged, folder->staging.text, HC_TABLE_FILE);
    if (!code) code = rename(staged.text, folder->data.text) == 0 ? hc_sync_parent(&folder->data) : errno;
    if (!code) code = hc_remove_tree(folder->staging.text);
    return code ? hc_fail_system(error, code, "%s: cannot replace the store's data", folder->path.text) : HC_OK;
}
