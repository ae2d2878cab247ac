/* An inode stands for one content for good, so the kernel may keep its pages. */
#include "mount/folder.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "message.h"
#include "view/file.h"

/* Seconds for which the kernel may go by a name, and by a size that is only an estimate. */
#define BRIEFLY 1.0
#define FOR_GOOD 1e6
/* Inodes below this are an item's number, doubled, and those above a listing's. That of an index is one more. */
#define UNION_INODES ((fuse_ino_t)1 << 40)
#define BEST_READ (1 << 17)
#define DOT_ENTRIES 2

/* A file or the folder. It holds the listing that it was opened in. */
struct opened {
    file file;
    fuse_ino_t inode;
    uint64_t size;
    opened *next, **link;
};

static folder *folder_of(fuse_req_t request) { return libfuse.req_userdata(request); }

static opened *opened_of(const struct fuse_file_info *info) {
    return (opened *)(uintptr_t)info->fh; /* NOLINT(performance-no-int-to-ptr): that is how FUSE keeps it */
}

static void reply_failure(fuse_req_t request, const hc_error *error) {
    say_error("%s", error->message);
    (void)libfuse.reply_err(request, error->status == HC_ERR_INPUT    ? ENOENT
                                     : error->status == HC_ERR_MEMORY ? ENOMEM
                                                                      : EIO);
}

static fuse_ino_t inode_of(const file *f) {
    return (f->item ? 2 * (fuse_ino_t)f->item->entry->number : UNION_INODES + 2 * f->listing->generation) + f->is_index;
}

/* One that has left the store lives on while it is open. If it is found, drop its listing after use. */
static bool find_inode(folder *self, fuse_ino_t inode, file *found) {
    listing *now = view_listing(&self->view);
    *found = (file){now, listing_numbered(now, inode / 2), inode % 2};
    if (inode_of(found) == inode) return true;
    listing_drop(now);
    pthread_mutex_lock(&self->mutex);
    const opened *open = self->open;
    while (open && open->inode != inode) open = open->next;
    if (open) *found = (file){listing_hold(open->file.listing), open->file.item, open->file.is_index};
    pthread_mutex_unlock(&self->mutex);
    return open != NULL;
}

static struct stat attributes(fuse_ino_t inode, uint64_t size, time_t time) {
    struct stat result = {.st_uid = getuid(), .st_gid = getgid(), .st_blksize = BEST_READ};
    result.st_ino = inode;
    result.st_mode = inode == FUSE_ROOT_ID ? S_IFDIR | 0555 : S_IFREG | 0444;
    result.st_nlink = inode == FUSE_ROOT_ID ? 2 : 1;
    result.st_size = (off_t)size;
    result.st_blocks = (blkcnt_t)((size + 511) / 512); /* with fewer, tar and cp would take it for sparse */
    result.st_atime = result.st_mtime = result.st_ctime = time;
    return result;
}

static struct fuse_entry_param entry_of(const file *f) {
    uint64_t size;
    bool known = file_known_size(f, &size);
    return (struct fuse_entry_param){.ino = inode_of(f),
                                     .attr = attributes(inode_of(f), size, file_time(f)),
                                     .attr_timeout = known ? FOR_GOOD : BRIEFLY,
                                     .entry_timeout = BRIEFLY};
}

/* A file whose size cannot be found for damage is still shown, and fails when it is opened. */
static bool is_there(folder *self, const file *f) {
    uint64_t size;
    hc_error error;
    return !file_is_missing(f) && file_size(f, self->view.pool, &size, &error) != HC_ERR_INPUT;
}

static void look_up(fuse_req_t request, fuse_ino_t parent, const char *name) {
    folder *self = folder_of(request);
    listing *now = view_listing(&self->view);
    file found;
    if (parent == FUSE_ROOT_ID && file_named(now, name, &found) && is_there(self, &found)) {
        struct fuse_entry_param entry = entry_of(&found);
        (void)libfuse.reply_entry(request, &entry);
    } else {
        (void)libfuse.reply_err(request, ENOENT);
    }
    listing_drop(now);
}

static void get_attributes(fuse_req_t request, fuse_ino_t inode, struct fuse_file_info *info) {
    folder *self = folder_of(request);
    file found = {0};
    (void)info;
    if (inode == FUSE_ROOT_ID) {
        found.listing = view_listing(&self->view);
        struct stat root = attributes(inode, 0, found.listing->time);
        (void)libfuse.reply_attr(request, &root, BRIEFLY);
    } else if (!find_inode(self, inode, &found)) {
        (void)libfuse.reply_err(request, ESTALE);
        return;
    } else if (is_there(self, &found)) {
        struct fuse_entry_param entry = entry_of(&found);
        (void)libfuse.reply_attr(request, &entry.attr, entry.attr_timeout);
    } else {
        (void)libfuse.reply_err(request, ENOENT);
    }
    listing_drop(found.listing);
}

static void close_opened(folder *self, opened *open) {
    pthread_mutex_lock(&self->mutex);
    *open->link = open->next;
    if (open->next) open->next->link = open->link;
    pthread_mutex_unlock(&self->mutex);
    pool_forget(self->view.pool, &open->file);
    listing_drop(open->file.listing);
    free(open);
}

void folder_close_all(folder *self) {
    while (self->open) close_opened(self, self->open); /* NOLINT(clang-analyzer-unix.Malloc): it unlinks itself */
}

/* Takes over the hold on the listing. */
static void reply_opened(fuse_req_t request, opened facts, struct fuse_file_info *info) {
    folder *self = folder_of(request);
    opened *open = malloc(sizeof *open);
    if (!open) {
        listing_drop(facts.file.listing);
        (void)libfuse.reply_err(request, ENOMEM);
        return;
    }
    pthread_mutex_lock(&self->mutex);
    *open = (opened){facts.file, facts.inode, facts.size, self->open, &self->open};
    if (open->next) open->next->link = &open->next;
    self->open = open;
    pthread_mutex_unlock(&self->mutex);
    info->fh = (uintptr_t)open;
    if (libfuse.reply_open(request, info) != 0) close_opened(self, open);
}

static void open_file(fuse_req_t request, fuse_ino_t inode, struct fuse_file_info *info) {
    folder *self = folder_of(request);
    opened facts = {.inode = inode};
    hc_error error;
    if (!find_inode(self, inode, &facts.file)) {
        (void)libfuse.reply_err(request, ESTALE);
    } else if (file_size(&facts.file, self->view.pool, &facts.size, &error) != HC_OK) {
        reply_failure(request, &error);
        listing_drop(facts.file.listing);
    } else {
        /* The kernel may have an estimate from a listing, and would not read past that. */
        if (facts.file.is_index || !facts.file.item)
            (void)libfuse.lowlevel_notify_inval_inode(self->session, inode, -1, 0);
        info->keep_cache = true;
        reply_opened(request, facts, info);
    }
}

static void read_file(fuse_req_t request, fuse_ino_t inode, size_t size, off_t offset, struct fuse_file_info *info) {
    const opened *open = opened_of(info);
    uint64_t left = (uint64_t)offset < open->size ? open->size - (uint64_t)offset : 0;
    char *data = malloc(size + 1);
    hc_error error;
    (void)inode;
    if (size > left) size = left;
    hc_status status =
        !data ? fail_memory(&error)
              : file_read(&open->file, folder_of(request)->view.pool, (uint64_t)offset, data, size, &error);
    if (status == HC_OK) (void)libfuse.reply_buf(request, data, size);
    if (status != HC_OK) reply_failure(request, &error);
    free(data);
}

static void release(fuse_req_t request, fuse_ino_t inode, struct fuse_file_info *info) {
    (void)inode;
    close_opened(folder_of(request), opened_of(info));
    (void)libfuse.reply_err(request, 0);
}

static void open_folder(fuse_req_t request, fuse_ino_t inode, struct fuse_file_info *info) {
    reply_opened(request, (opened){.file.listing = view_listing(&folder_of(request)->view), .inode = inode}, info);
}

/* False if there is none at this place. */
static bool describe_place(listing *in, size_t place, char name[NAME_MAX + 1], struct fuse_entry_param *entry) {
    if (place < DOT_ENTRIES) {
        (void)snprintf(name, NAME_MAX + 1, "%s", place ? ".." : ".");
        *entry = (struct fuse_entry_param){.attr = attributes(FUSE_ROOT_ID, 0, in->time)};
        return true;
    }
    file found = file_at(in, place - DOT_ENTRIES);
    if (file_is_missing(&found)) return false;
    file_name(&found, name);
    *entry = entry_of(&found);
    return true;
}

/* Names go with their attributes, so that `ls -l` asks for none, and nothing is decoded. */
static void read_folder(fuse_req_t request, fuse_ino_t inode, size_t size, off_t offset, struct fuse_file_info *info) {
    listing *in = opened_of(info)->file.listing;
    char *data = malloc(size + 1), name[NAME_MAX + 1];
    size_t used = 0;
    (void)inode;
    for (size_t place = (size_t)offset; data && place < DOT_ENTRIES + file_places(in); place++) {
        struct fuse_entry_param entry;
        if (!describe_place(in, place, name, &entry)) continue;
        size_t needed = libfuse.add_direntry_plus(request, data + used, size - used, name, &entry, (off_t)place + 1);
        if (needed > size - used) break;
        used += needed;
    }
    (void)(data ? libfuse.reply_buf(request, data, used) : libfuse.reply_err(request, ENOMEM));
    free(data);
}

static void begin(void *user, struct fuse_conn_info *connection) {
    (void)user;
    connection->want &= ~(unsigned)(FUSE_CAP_READDIRPLUS_AUTO | FUSE_CAP_AUTO_INVAL_DATA);
}

const struct fuse_lowlevel_ops FOLDER_OPERATIONS = {.init = begin,
                                                    .lookup = look_up,
                                                    .getattr = get_attributes,
                                                    .open = open_file,
                                                    .read = read_file,
                                                    .release = release,
                                                    .opendir = open_folder,
                                                    .readdirplus = read_folder,
                                                    .releasedir = release};
