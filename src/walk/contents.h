/* A file that a walk has come to: it is to be stored, or to be looked into, or neither. */
#ifndef WALK_CONTENTS_H
#define WALK_CONTENTS_H

#include "walk/walker.h"

/* `member` is a file or live, and has its content and perhaps a name. */
HC_MUST_CHECK hc_status hc_walk_file(hc_walker *walker, const hc_place *place, hc_member *member, hc_error *error);

#endif
