#include "get/places.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "message.h"
#include "output.h"
#include "stem.h"

/* As `mkdir -p`, for the folders that end after `start`. Returns 0 or an errno value. */
static int make_folders(char *path, size_t start, bool follows_links) {
    int code = 0;
    for (char *slash = strchr(path + start, '/'); slash && !code; slash = strchr(slash + 1, '/')) {
        struct stat status;
        *slash = '\0';
        if (fstatat(AT_FDCWD, path, &status, follows_links ? 0 : AT_SYMLINK_NOFOLLOW) == 0) {
            code = S_ISDIR(status.st_mode) ? 0 : S_ISLNK(status.st_mode) ? ELOOP : ENOTDIR;
        } else if (mkdir(path, 0777) != 0 && (errno != EEXIST || stat(path, &status) != 0)) {
            code = errno;
        }
        *slash = '/';
    }
    return code;
}

static int by_file(const void *a, const void *b) {
    return strcmp((*(const hc_entry *const *)a)->file, (*(const hc_entry *const *)b)->file);
}

static bool find_shared_files(places *self) {
    const batch *all = self->all;
    const hc_entry **sorted = (const hc_entry **)allocate(all->count, sizeof(const hc_entry *));
    size_t count = 0;
    self->shares_file = sorted ? allocate(all->count, sizeof *self->shares_file) : NULL;
    for (size_t i = 0; self->shares_file && i < all->count; i++)
        if (all->entries[i].file) sorted[count++] = &all->entries[i];
    if (count) qsort((void *)sorted, count, sizeof(const hc_entry *), by_file);
    for (size_t i = 1; i < count; i++)
        if (by_file((const void *)&sorted[i - 1], (const void *)&sorted[i]) == 0)
            self->shares_file[sorted[i - 1] - all->entries] = self->shares_file[sorted[i] - all->entries] = true;
    free((void *)sorted);
    return self->shares_file != NULL;
}

bool places_open(places *self) {
    char path[PATH_MAX];
    int code = snprintf(path, sizeof path, "%s/", self->folder) < PATH_MAX ? make_folders(path, 1, true) : ENAMETOOLONG;
    if (code) say_error("%s: cannot make the folder: %s", self->folder, strerror(code));
    return !code && (!self->as_put || find_shared_files(self));
}

static bool make_way(places *self, char *path) {
    size_t size = (size_t)(strrchr(path, '/') - path), start = strlen(self->folder) + 1;
    if (size < start || (strncmp(path, self->last, size) == 0 && !self->last[size])) return true;
    int code = make_folders(path, start, false);
    if (code == ELOOP)
        say_error("%s: a folder on the way is a link, which is not followed; write to another folder", path);
    if (code && code != ELOOP) say_error("%s: cannot make its folder: %s", path, strerror(code));
    if (!code) (void)snprintf(self->last, sizeof self->last, "%.*s", (int)size, path);
    return !code;
}

/* Files that came under one name each go into a folder with the name of their sample. */
bool place_of(places *self, size_t index, bool fastq, char path[PATH_MAX]) {
    const hc_entry *entry = &self->all->entries[index];
    const char *suffix = self->suffix ? self->suffix : fastq ? ".fq" : ".fa";
    char stem[NAME_MAX + 1];
    make_stem(stem, entry->name, index + 1);
    int size;
    if (!self->as_put || !entry->file) {
        size = snprintf(path, PATH_MAX, "%s/%s%s", self->folder, stem, suffix);
    } else if (self->shares_file[index]) {
        size = snprintf(path, PATH_MAX, "%s/%s/%s", self->folder, stem, entry->file);
    } else {
        size = snprintf(path, PATH_MAX, "%s/%s", self->folder, entry->file);
    }
    if (size < PATH_MAX) return make_way(self, path);
    say_error("%s: the folder's path is too long; choose another", entry->name);
    return false;
}

hc_compression compression_of(const places *self, size_t index) {
    const hc_entry *entry = &self->all->entries[index];
    if (self->suffix) return compression_named(self->suffix);
    return self->as_put && entry->file ? (hc_compression)entry->compression : HC_COMPRESSION_NONE;
}

void places_close(places *self) {
    int descriptor = *self->last ? open(self->folder, O_RDONLY | O_DIRECTORY) : -1;
    if (descriptor >= 0) (void)syncfs(descriptor); /* for any number of folders inside */
    if (descriptor >= 0) close(descriptor);
    sync_folder(self->folder);
    free(self->shares_file);
}
