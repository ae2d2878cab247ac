/* The walk through one input, as its parts share it. */
#ifndef WALK_WALKER_H
#define WALK_WALKER_H

#include "walk/paths.h"
#include "walk/plan.h"

/* Set the members up to the blank line and zero the rest. */
typedef struct {
    const hc_walk_plan *plan;
    const hc_taker *taker;
    size_t index;

    unsigned nested;
    uint64_t found; /* files, and failures */
    uint64_t passed_over;
    char first_passed_over[HC_FILE_MAX + 1];
} hc_walker;

/* Each passes on a member, and fails only if the walk is to end. */

/* Gives the member its place and its name. */
HC_MUST_CHECK hc_status hc_walker_give(hc_walker *walker, const hc_place *place, hc_member *member, hc_error *error);
/* The failure that is in `error`. */
HC_MUST_CHECK hc_status hc_walker_fail(hc_walker *walker, const char *label, hc_error *error);
HC_MUST_CHECK hc_status hc_walker_say(hc_walker *walker, hc_member_kind kind, const char *text, hc_error *error);

void hc_walker_pass_over(hc_walker *walker, const char *file);

/* A place with its texts. */
typedef struct {
    hc_place place;
    hc_buffer label;
    hc_filename file;
} hc_inner_place;

/* Of `path` inside what lies at `outer`. An archive inside something counts as a folder of its name less its suffixes.
 * Free the label either way. */
HC_MUST_CHECK hc_status hc_place_inside(hc_inner_place *inner, const hc_place *outer, bool is_archive, const char *path,
                                        hc_error *error);

#endif
