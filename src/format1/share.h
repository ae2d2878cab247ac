/* A sample's share in its cohort, in format 1: the sequence that it adds to the pool, and its lane for the panel. It
 * follows from the stored blocks alone, so a lost cache can be made again. */
#ifndef FORMAT1_SHARE_H
#define FORMAT1_SHARE_H

#include "diff/script.h"
#include "format1/join.h"

/* What a sample offers past this many bases stays out of the pool. */
#define HC_MAX_POOLED (UINT64_C(256) << 20)

/* Set the first member and zero the rest. */
typedef struct {
    uint64_t pool_start; /* the size of the source that the sample is coded against */
    hc_sequence pooled;
    hc_panel_lane lane;
    bool has_model;
} hc_share;

/* Adds the next block: its sequence, and its script as coding left it. Without a script all of it is pooled. Only the
 * sequence of pooled pieces is looked at. */
HC_MUST_CHECK hc_status hc_share_add(hc_share *share, hc_cpu cpu, const hc_script *script, const hc_sequence *sequence,
                                     hc_error *error);

void hc_share_free(hc_share *share);

#endif
