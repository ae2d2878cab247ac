/* The steps of mending a store, in order. The first two give a table with the same ids, made of the damaged one's bytes
 * and the backups'. Only what then decodes counts. */
#ifndef OPS_SALVAGE_H
#define OPS_SALVAGE_H

#include "ops/backups.h"
#include "refstore/remains.h"

/* An id of the damaged store. */
typedef struct {
    uint64_t checksum;
    uint64_t theirs; /* if its line is lost, its id in the backup, or 0 */
    uint8_t backup;
    uint8_t known; /* an hc_known */
    bool guessed;  /* only its name or its place in the order says that the backup's item is this one */
    bool mended;   /* with a backup's bytes */
    bool broken;   /* its object is not all there */
    bool verified;
} hc_salvaged;

typedef struct {
    hc_store *table;
    hc_remains *remains;
    hc_remains_summary summary;
    hc_backup backups[HC_COPIES_MAX];
    hc_u64s places[HC_COPIES_MAX]; /* for each id of a backup, the store's, or 0 */
    size_t backup_count;
    HC_ARRAY(hc_salvaged) items; /* by id, from 0 */
    hc_u64s leans;
} hc_salvage;

/* Finds out which item of a backup each id was. */
HC_MUST_CHECK hc_status hc_salvage_identify(hc_salvage *salvage, hc_error *error);

/* Fills the table, and commits it. */
HC_MUST_CHECK hc_status hc_salvage_patch(hc_salvage *salvage, hc_error *error);

/* Takes what has verified to `target`, and there codes afresh what only a backup has. Those then count as verified. */
HC_MUST_CHECK hc_status hc_salvage_rescue(hc_salvage *salvage, hc_store *target, hc_error *error);

#endif
