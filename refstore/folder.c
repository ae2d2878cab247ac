#include "refstore/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "refstore/table.h"

#define WRITER_LOCK "writer.lock"
#define STAGING_FOLDER "compacting"

/* File systems on which LMDB's locks and shared map cannot be relied on. */
static const struct {
    uint32_t magic;
    const char *name;
} remote_systems[] = {{0x6969, "NFS"}, {0x0BD00BD0, "Lustre"}, {0xFF534D42, "CIFS"}, {0xFE534D42, "SMB"}};

static bool has_table(const hc_folder *folder) {
    hc_path path;
    struct stat info;
    if (hc_path_join(&path, folder->path.text, HC_TABLE_FILE)) return false;
    return stat(path.text, &info) == 0 ? info.st_size > 0 : errno != ENOENT && errno != ENOTDIR;
}

static int refuse_stranger(void *user, const char *path, const char *name) {
    static const char *const ours[] = {WRITER_LOCK, HC_TABLE_FILE, HC_TABLE_LOCK_FILE, "lost+found"};
    (void)user;
    (void)path;
    for (size_t i = 0; i < HC_COUNT_OF(ours); i++)
        if (strcmp(name, ours[i]) == 0) return 0;
    return name[0] == '.' ? 0 : ENOTEMPTY;
}

static hc_status check_local(const hc_folder *folder, hc_error *error) {
    struct statfs info;
    if (statfs(folder->path.text, &info) != 0) return HC_OK;
    for (size_t i = 0; i < HC_COUNT_OF(remote_systems); i++)
        if ((uint32_t)info.f_type == remote_systems[i].magic)
            return hc_fail(error, HC_ERR_IO,
                           "%s is on %s, where a store cannot be written safely; write it on a local disk and copy it "
                           "there, or export a .hec file",
                           folder->path.text, remote_systems[i].name);
    return HC_OK;
}

static int take_lock(const hc_folder *folder, int fd, int operation, const char *waiting_for) {
    int code = hc_lock_file(fd, operation | LOCK_NB);
    if (code != EWOULDBLOCK) return code;
    folder->on_wait(folder->user, waiting_for);
    return hc_lock_file(fd, operation);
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
    return check_local(folder, error);
}

static hc_status lock_writer(hc_folder *folder, hc_open_mode mode, hc_error *error) {
    hc_path lock;
    int code = hc_path_join(&lock, folder->path.text, WRITER_LOCK);
    while (!code) {
        HC_TRY(prepare_for_writing(folder, mode, error));
        folder->writer_fd = open(lock.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (folder->writer_fd < 0 && errno == ENOENT && mode == HC_OPEN_CREATE) continue;
        code = folder->writer_fd < 0 ? errno : take_lock(folder, folder->writer_fd, LOCK_EX, "another writer");
        struct stat info;
        /* The writer before may have taken away a store that it began and never used. */
        if (code || fstat(folder->writer_fd, &info) != 0 || info.st_nlink > 0) break;
        close(folder->writer_fd);
        folder->writer_fd = -1;
    }
    return code ? hc_fail_system(error, code, "%s: cannot lock the store for writing", folder->path.text) : HC_OK;
}

static hc_status lock_all(hc_folder *folder, hc_open_mode mode, hc_error *error) {
    const char *path = folder->path.text;
    if (mode != HC_OPEN_CREATE && !has_table(folder))
        return hc_fail(error, HC_ERR_NOT_FOUND, "there is no store at %s; add-ref or put makes one", path);
    if (mode != HC_OPEN_READ) HC_TRY(lock_writer(folder, mode, error));
    folder->is_new = mode == HC_OPEN_CREATE && !has_table(folder);
    folder->fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    int code = folder->fd < 0 ? errno : take_lock(folder, folder->fd, LOCK_SH, "compact");
    /* Where there are no locks there is no writer either. */
    if (mode == HC_OPEN_READ && (code == ENOLCK || code == ENOSYS || code == EOPNOTSUPP)) code = 0;
    if (!code && mode != HC_OPEN_READ) code = hc_remove_tree(folder->staging.text);
    return code ? hc_fail_system(error, code, "%s: cannot open the store", path) : HC_OK;
}

hc_status hc_folder_open(hc_folder *folder, const char *path, hc_open_mode mode,
                         void (*on_wait)(void *user, const char *what), void *user, hc_error *error) {
    *folder = (hc_folder){.fd = -1, .writer_fd = -1, .on_wait = on_wait, .user = user};
    if (!*path) return hc_fail(error, HC_ERR_ARGUMENT, "the store's path is empty");
    int code = hc_path_join(&folder->cache, path, HC_CACHE_FOLDER);
    if (!code) code = hc_path_join(&folder->staging, path, STAGING_FOLDER);
    if (code) return hc_fail_system(error, code, "%s: cannot open the store", path);
    memcpy(folder->path.text, path, strlen(path) + 1);
    hc_status status = lock_all(folder, mode, error);
    if (status != HC_OK) {
        if (folder->made) (void)rmdir(path);
        hc_folder_close(folder, false);
    }
    return status;
}

void hc_folder_close(hc_folder *folder, bool unused) {
    if (unused && folder->is_new && hc_remove_tree(folder->cache.text) == 0) {
        (void)unlinkat(folder->fd, HC_TABLE_FILE, 0);
        (void)unlinkat(folder->fd, HC_TABLE_LOCK_FILE, 0);
        (void)unlinkat(folder->fd, WRITER_LOCK, 0);
        if (folder->made) (void)rmdir(folder->path.text);
    }
    if (folder->fd >= 0) close(folder->fd);
    if (folder->writer_fd >= 0) close(folder->writer_fd);
    folder->fd = folder->writer_fd = -1;
}

uint64_t hc_folder_data_size(const hc_folder *folder) {
    struct stat info;
    uint64_t size = fstatat(folder->fd, HC_TABLE_FILE, &info, 0) == 0 ? (uint64_t)info.st_size : 0;
    return size + (fstatat(folder->fd, HC_TABLE_LOCK_FILE, &info, 0) == 0 ? (uint64_t)info.st_size : 0);
}

hc_status hc_folder_seize(hc_folder *folder, hc_error *error) {
    int code = take_lock(folder, folder->fd, LOCK_EX, "its readers");
    return code ? hc_fail_system(error, code, "%s: cannot lock the store", folder->path.text) : HC_OK;
}

void hc_folder_share(hc_folder *folder) { (void)flock(folder->fd, LOCK_SH); }

hc_status hc_folder_swap(hc_folder *folder, hc_error *error) {
    static const char staged[] = STAGING_FOLDER "/" HC_TABLE_FILE;
    struct stat old;
    /* Whoever could read the store still can, and no one else. */
    if (fstatat(folder->fd, HC_TABLE_FILE, &old, 0) == 0) {
        int ignored = fchownat(folder->fd, staged, (uid_t)-1, old.st_gid, 0);
        (void)ignored;
        (void)fchmodat(folder->fd, staged, old.st_mode & 0777, 0);
    }
    int code = renameat(folder->fd, staged, folder->fd, HC_TABLE_FILE) == 0 ? hc_sync_folder(folder->path.text) : errno;
    if (!code) code = hc_remove_tree(folder->staging.text);
    return code ? hc_fail_system(error, code, "%s: cannot replace the store's data", folder->path.text) : HC_OK;
}
