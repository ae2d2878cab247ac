#include "base/owner.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#define MOST_STEPS_UP 2
#define ACL_ATTRIBUTE "system.posix_acl_access"
#define ACL_VERSION 2
#define MOST_ENTRIES 512
#define NO_ID UINT32_MAX

/* An access list as the kernel takes it, sorted by tag and then id. */
enum { OWNER = 1, USER = 2, OWNING_GROUP = 4, GROUP = 8, MASK = 16, OTHERS = 32 };

typedef struct {
    uint16_t tag, rights;
    uint32_t id;
} entry;

typedef struct {
    uint32_t version;
    entry entries[MOST_ENTRIES + 3]; /* with room for a user, a group and the mask */
    size_t count;
} access_list;

int hc_find_model(const char *folder, hc_path *model) {
    hc_path above;
    int code = hc_path_join(&above, folder, "");
    for (unsigned steps = 0; !code; steps++) {
        char *slash = strrchr(above.text, '/');
        if (!slash) break;
        *slash = '\0';
        code = hc_path_join(model, above.text, HC_DATA_FILE);
        if (steps == MOST_STEPS_UP || (!code && access(model->text, F_OK) == 0)) break;
    }
    return code;
}

/* Adds it, with no rights, if it is not there. */
static entry *entry_for(access_list *list, uint16_t tag, uint32_t id) {
    entry *at = list->entries, *end = at + list->count;
    while (at < end && (at->tag < tag || (at->tag == tag && at->id < id))) at++;
    if (at < end && at->tag == tag && at->id == id) return at;
    memmove(at + 1, at, (size_t)(end - at) * sizeof *at);
    list->count++;
    *at = (entry){tag, 0, id};
    return at;
}

static void read_list(access_list *list, const char *model, mode_t mode) {
    ssize_t size = getxattr(model, ACL_ATTRIBUTE, list, sizeof list->version + MOST_ENTRIES * sizeof(entry));
    list->count = size > 0 ? (size_t)size / sizeof(entry) : 0;
    list->version = ACL_VERSION;
    if (list->count) return;
    entry_for(list, OWNER, NO_ID)->rights = mode >> 6 & 7;
    entry_for(list, OWNING_GROUP, NO_ID)->rights = mode >> 3 & 7;
    entry_for(list, OTHERS, NO_ID)->rights = mode & 7;
}

/* Names the model's owner and group, where the file could not be given to them. */
static void let_in(access_list *list, const struct stat *model, const struct stat *made) {
    if (made->st_uid == model->st_uid && made->st_gid == model->st_gid) return;
    entry_for(list, MASK, NO_ID)->rights = model->st_mode >> 3 & 7;
    if (made->st_uid != model->st_uid) entry_for(list, USER, model->st_uid)->rights = model->st_mode >> 6 & 7;
    if (made->st_gid == model->st_gid) return;
    uint16_t rights = entry_for(list, OWNING_GROUP, NO_ID)->rights;
    entry_for(list, GROUP, model->st_gid)->rights |= rights;
    entry_for(list, OWNING_GROUP, NO_ID)->rights &= model->st_mode & 7;
}

/* A file system that has no owners refuses each of these calls, and that is no failure. */
static void copy_rights(int fd, const char *path, const struct stat *model) {
    struct stat made;
    if (fchown(fd, model->st_uid, model->st_gid) != 0) (void)!fchown(fd, (uid_t)-1, model->st_gid);
    if (fstat(fd, &made) != 0) return;
    mode_t mode = model->st_mode & 0777;
    if (made.st_gid != model->st_gid) mode &= 0707 | (mode & 7) << 3; /* another group gets no more than anyone */
    access_list list;
    read_list(&list, path, model->st_mode);
    let_in(&list, model, &made);
    if (S_ISDIR(made.st_mode)) {
        mode |= S_IRWXU | (mode & 0444) >> 2 | (made.st_mode & S_ISGID);
        for (size_t i = 0; i < list.count; i++) list.entries[i].rights |= list.entries[i].rights >> 2;
        entry_for(&list, OWNER, NO_ID)->rights = 7;
    }
    (void)fchmod(fd, mode);
    (void)fsetxattr(fd, ACL_ATTRIBUTE, &list, sizeof list.version + list.count * sizeof(entry), 0);
}

static int look_at(const char *model, struct stat *info) {
    if (stat(model, info) != 0) return errno;
    return info->st_uid == geteuid() || faccessat(AT_FDCWD, model, W_OK, AT_EACCESS) == 0 ? 0 : errno;
}

int hc_create_like(const char *path, const char *model, int *fd) {
    struct stat info;
    int code = look_at(model, &info);
    *fd = -1;
    if (code && code != ENOENT) return code;
    *fd = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, code ? 0666 : 0600 | (info.st_mode & 0006));
    if (*fd < 0) return errno;
    if (!code) copy_rights(*fd, model, &info);
    return 0;
}

int hc_make_folder_like(const char *path, const char *model) {
    struct stat info;
    int code = look_at(model, &info);
    if (code && code != ENOENT) return code;
    if (mkdir(path, code ? 0777 : 0700) != 0) return errno;
    if (code) return 0;
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (fd < 0) return errno;
    copy_rights(fd, model, &info);
    close(fd);
    return 0;
}
