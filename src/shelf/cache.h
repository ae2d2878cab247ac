/* The cache folder. Its files are images named after their content, so any process may write one at any time.
 *
 *   bases-CHAIN, index-CHAIN    a reference
 *   signature-CHAIN             some of its k-mers, by which its samples are known
 *   roster                      the signatures of all references, in one index
 *   family-ID/                  what `put` knows of the samples of the reference with that id:
 *     bases-CHAIN, index-CHAIN    a segment of the pool, as of the sample that completed it
 *     marks-CHAIN                 a run of the index of relatives, likewise
 *     state                       which of these there are, and up to which item
 *   cohort-ID/                  likewise what its samples of format 1 have added, with panel-CHAIN for marks-CHAIN
 *
 * All of it takes after the store's data (base/owner.h), and one who may not write that writes nothing here.
 * Failing to write here is no error: what cannot be kept is made again when it is next needed. */
#ifndef SHELF_CACHE_H
#define SHELF_CACHE_H

#include "base/checksum.h"
#include "base/image.h"
#include "shelf/store.h"

/* Each attempt at mending sees to the damage met so far, and may then meet more. */
#define HC_HEAL_ATTEMPTS 8

typedef enum {
    HC_CACHE_BASES,
    HC_CACHE_INDEX,
    HC_CACHE_PANEL,
    HC_CACHE_MARKS,
    HC_CACHE_SIGNATURE,
    HC_CACHE_STATE,
    HC_CACHE_ROSTER
} hc_cache_kind;

HC_INLINE uint64_t hc_chain(uint64_t chain, uint64_t next) {
    return hc_checksum_seeded((hc_bytes){(const uint8_t *)&next, sizeof next}, chain);
}

/* Throughout, a folder of NULL stands for no cache. */
hc_image_place hc_cache_place(const char *folder, hc_cache_kind kind, uint64_t chain);
void hc_cache_make_folder(const char *folder);
/* NULL if it is missing or not that. */
hc_image *hc_cache_open(const hc_image_place *place);
/* Writes the image unless its file is there, and says whether it is now. */
bool hc_cache_save(const hc_image *image, const hc_image_place *place);
void hc_cache_remove(const hc_image_place *place);

/* These remove only what has a name of the cache's, since the folder may be a link to one that has other things, and
 * they follow links to such files and folders. They return 0 or errno. */

/* Removes all but the images of these chains, and files that a process may still be writing. With `keep_cohorts`,
 * folders stay too. */
int hc_cache_sweep(const char *folder, uint64_t *chains, size_t count, bool keep_cohorts);
/* The same for one who has the store to itself, so that no unfinished file stays. */
int hc_cache_purge(const char *folder, uint64_t *chains, size_t count, bool keep_cohorts);
/* Removes it all, and the folder too if that leaves it empty and it is no link or mount point. */
int hc_cache_drop(const char *folder);

#endif
