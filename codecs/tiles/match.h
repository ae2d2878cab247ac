/* Parting bases into literals and copies of them. */
#ifndef CODECS_TILES_MATCH_H
#define CODECS_TILES_MATCH_H

#include "codecs/tiles/script.h"

/* The bases need no slack after them. Fills the three, which must be zeroed, but for the head's checks and the places
 * of its strips. Free them whatever the outcome. */
HC_MUST_CHECK hc_status hc_tiles_match(hc_cpu cpu, hc_strand bases, hc_tile_head *head, hc_bases *literals,
                                       hc_buffer *scripts, hc_error *error);

#endif
