/* What a walk goes through, and how far. */
#ifndef WALK_PLAN_H
#define WALK_PLAN_H

#include "walk/member.h"

/* Archives inside each other, and folders. */
#define HC_MOST_NESTED 3
#define HC_MOST_FOLDERS 64

typedef struct {
    const hc_input *inputs;
    size_t count;
    hc_naming naming;
    hc_workers *workers;
    uint64_t most_held; /* a member of an archive that is larger is live */
    const char *store;  /* a folder that is not gone into */
} hc_walk_plan;

#endif
