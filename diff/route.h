/* The matcher's working form of an alignment: anchors in the block's order, each on a track. */
#ifndef DIFF_ROUTE_H
#define DIFF_ROUTE_H

#include "diff/alignment.h"
#include "diff/chain.h"

/* One strand of one part. A run of anchors on the same track becomes a piece. */
typedef struct {
    hc_part part;
    bool reversed;
} hc_track;

typedef struct {
    HC_ARRAY(hc_track) tracks;
    hc_anchors anchors;
    hc_anchors leftward; /* scratch */
    hc_buffer cells;     /* scratch */
} hc_route;

HC_INLINE hc_strand hc_track_strand(const hc_track *track) {
    return (hc_strand){track->part.bases.data, track->part.bases.count, track->reversed};
}

/* The source position at which `length` bases from `target` on start, seen on the forward strand. */
HC_INLINE uint64_t hc_track_position(const hc_track *track, uint64_t target, uint64_t length) {
    return track->part.start + (track->reversed ? track->part.bases.count - target - length : target);
}

/* Turns the route into pieces, edits and literals. */
void hc_route_to_alignment(hc_cpu cpu, hc_route *route, hc_strand query, hc_alignment *alignment);

void hc_route_free(hc_route *route);

#endif
