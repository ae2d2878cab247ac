#include "shelf/cache.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/owner.h"
#include "base/sort.h"
#include "base/temporary.h"

/* Raise this when an image's layout or content changes: older files then count as missing. */
#define CACHE_VERSION 1

static const char *const kinds[] = {"bases", "index", "panel", "marks", "signature", "state", "roster"};

hc_image_place hc_cache_place(const char *folder, hc_cache_kind kind, uint64_t chain) {
    hc_image_place place = {.folder = folder,
                            .tag = hc_chain(chain, CACHE_VERSION << 8 | hc_min(kind, HC_CACHE_MARKS))};
    (void)snprintf(place.name, sizeof place.name, "%s-%016" PRIx64, kinds[kind], chain);
    if (kind >= HC_CACHE_STATE) place.name[strlen(kinds[kind])] = '\0';
    return place;
}

void hc_cache_make_folder(const char *folder) {
    hc_path model;
    if (folder && access(folder, F_OK) != 0 && hc_find_model(folder, &model) == 0)
        (void)!hc_make_folder_like(folder, model.text);
}

static bool path_of(const hc_image_place *place, hc_path *path) {
    return place->folder && hc_path_join(path, place->folder, place->name) == 0;
}

hc_image *hc_cache_open(const hc_image_place *place) {
    hc_path path;
    return path_of(place, &path) ? hc_image_open(path.text, place->tag) : NULL;
}

bool hc_cache_save(const hc_image *image, const hc_image_place *place) {
    hc_path path;
    if (!path_of(place, &path)) return false;
    return access(path.text, F_OK) == 0 || hc_image_save(image, place->folder, place->name) == 0;
}

void hc_cache_remove(const hc_image_place *place) {
    hc_path path;
    if (path_of(place, &path)) (void)unlink(path.text);
}

typedef struct {
    const uint64_t *chains;
    size_t count;
    bool keep_cohorts;
    bool keep_temporaries;
    bool in_cohort;
} keep_list;

static bool is_image(const char *name, uint64_t *chain) {
    for (hc_cache_kind kind = HC_CACHE_BASES; kind < HC_CACHE_STATE; kind++) {
        size_t size = strlen(kinds[kind]);
        if (strncmp(name, kinds[kind], size) != 0 || name[size] != '-') continue;
        *chain = strtoull(name + size + 1, NULL, 16);
        return strcmp(name, hc_cache_place(NULL, kind, *chain).name) == 0;
    }
    return false;
}

static bool is_cohort(const char *name) {
    int end = 0;
    (void)sscanf(name, "cohort-%*[0-9]%n", &end);
    if (!end) (void)sscanf(name, "family-%*[0-9]%n", &end);
    return end && !name[end];
}

/* What a link leads to goes with it, if that is the same file moved elsewhere. */
static int remove_file(const char *path, const char *name) {
    hc_path real;
    if (realpath(path, real.text) && strcmp(basename(real.text), name) == 0 && unlink(real.text) != 0 &&
        errno != ENOENT && errno != EISDIR)
        return errno;
    return hc_remove_tree(path);
}

static int sweep_entry(void *user, const char *path, const char *name) { /* NOLINT(misc-no-recursion): one level */
    const keep_list *keep = user;
    uint64_t chain;
    if (is_image(name, &chain)) {
        size_t at = hc_lower_bound(keep->chains, keep->count, sizeof chain, chain);
        return at < keep->count && keep->chains[at] == chain ? 0 : remove_file(path, name);
    }
    if (hc_is_temporary(name)) return keep->keep_temporaries ? 0 : hc_remove_tree(path);
    if (keep->in_cohort) return strcmp(name, kinds[HC_CACHE_STATE]) == 0 ? remove_file(path, name) : 0;
    if (strcmp(name, kinds[HC_CACHE_ROSTER]) == 0) return remove_file(path, name);
    if (keep->keep_cohorts || !is_cohort(name)) return 0;
    int code = rmdir(path) == 0 ? 0 : hc_visit_folder(path, sweep_entry, &(keep_list){.in_cohort = true});
    return code && code != ENOTDIR ? code : hc_remove_tree(path);
}

static int compare_chains(const void *left, const void *right) {
    uint64_t a = hc_load64(left), b = hc_load64(right);
    return (a > b) - (a < b);
}

static int sweep(const char *folder, uint64_t *chains, keep_list keep) {
    if (chains) qsort(chains, keep.count, sizeof *chains, compare_chains);
    keep.chains = chains;
    return hc_visit_folder(folder, sweep_entry, &keep);
}

int hc_cache_sweep(const char *folder, uint64_t *chains, size_t count, bool keep_cohorts) {
    hc_temporary_sweep(folder);
    return sweep(folder, chains, (keep_list){.count = count, .keep_cohorts = keep_cohorts, .keep_temporaries = true});
}

int hc_cache_purge(const char *folder, uint64_t *chains, size_t count, bool keep_cohorts) {
    return sweep(folder, chains, (keep_list){.count = count, .keep_cohorts = keep_cohorts});
}

int hc_cache_drop(const char *folder) {
    struct stat info;
    if (lstat(folder, &info) != 0) return errno == ENOENT ? 0 : errno;
    int code = S_ISREG(info.st_mode) ? 0 : hc_cache_purge(folder, NULL, 0, false);
    if (!code && !S_ISLNK(info.st_mode)) (void)remove(folder);
    return code;
}
