#include "ops/cache.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/sort.h"

/* Raise this when an image's layout or content changes: older files then count as missing. */
#define CACHE_VERSION 1

static const char *const kinds[] = {"bases", "index", "panel", "state"};

hc_image_place hc_cache_place(const char *folder, hc_cache_kind kind, uint64_t chain) {
    hc_image_place place = {.folder = folder, .tag = hc_chain(chain, CACHE_VERSION << 8 | kind)};
    (void)snprintf(place.name, sizeof place.name, "%s-%016" PRIx64, kinds[kind], chain);
    if (kind == HC_CACHE_STATE) place.name[strlen(kinds[kind])] = '\0';
    return place;
}

void hc_cache_make_folder(const char *folder) {
    if (folder) (void)mkdir(folder, 0777);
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
} keep_list;

static int sweep_entry(void *user, const char *path, const char *name) {
    const keep_list *keep = user;
    const char *dash = strchr(name, '-');
    if (hc_is_temporary(name) || !strcmp(name, kinds[HC_CACHE_STATE])) return 0;
    if (!strncmp(name, "cohort-", strlen("cohort-"))) return keep->keep_cohorts ? 0 : hc_remove_tree(path);
    uint64_t chain = dash ? strtoull(dash + 1, NULL, 16) : 0;
    size_t at = hc_lower_bound(keep->chains, keep->count, sizeof chain, chain);
    return at < keep->count && keep->chains[at] == chain ? 0 : hc_remove_tree(path);
}

static int compare_chains(const void *left, const void *right) {
    uint64_t a = hc_load64(left), b = hc_load64(right);
    return (a > b) - (a < b);
}

int hc_cache_sweep(const char *folder, uint64_t *chains, size_t count, bool keep_cohorts) {
    if (count) qsort(chains, count, sizeof *chains, compare_chains);
    hc_temporary_sweep(folder);
    return hc_visit_folder(folder, sweep_entry, &(keep_list){chains, count, keep_cohorts});
}
