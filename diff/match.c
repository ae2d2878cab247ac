/* The matcher follows one diagonal for as long as it pays, and goes to the indexes when it ends. Since that diagonal
 * may be the wrong copy of a repeat, or a worse relative than one in the pool, it also asks now and then at a
 * mismatch whether an exact match elsewhere would save enough edits to pay for the move. */
#include "diff/match.h"

#include "diff/rivals.h"

/* Anchors are added this many at a time, and a move is judged with at least half as many ahead in view. */
#define ROUND 96
/* After fruitless challenges, up to this many mismatches go unchallenged, except those dearer than DEAR_GAP_BITS. */
#define MAX_BACKOFF 8
#define DEAR_GAP_BITS 64
/* Nor is a cheap one challenged unless so many more follow within so many bases. */
#define CROWD 8
#define CROWD_BASES 2000
/* An edit far from the last costs more than the chain's flat price: its distance has to be stated. */
#define DISTANCE_BITS_INCLUDED 4
#define LITERAL_PIECE_BITS 8
/* What a move to another track takes beside its place in the source. */
#define MOVE_BITS 8
/* Two pieces become one with an edit between them if they overlap in the source by no more than this. */
#define MAX_JOIN_OVERLAP 48

typedef struct {
    const hc_search *search;
    hc_route *route;
} matcher;

static hc_anchor *last_anchor(const hc_route *route) {
    return route->anchors.count ? &route->anchors.at[route->anchors.count - 1] : NULL;
}

static uint64_t route_end(const hc_route *route) {
    return route->anchors.count ? hc_anchor_end(last_anchor(route)) : 0;
}

static hc_anchor exact_match(const matcher *m, const hc_seed *seed) {
    hc_pairing ahead = hc_search_pairing(m->search, &seed->track), behind = hc_pairing_flipped(&ahead, 0);
    uint64_t back = hc_exact_length(&behind, ahead.query.count - seed->query, ahead.target.count - seed->target);
    uint64_t length = back + hc_exact_length(&ahead, seed->query, seed->target);
    return (hc_anchor){seed->query - back, seed->target - back, (uint32_t)length, 0, (uint32_t)m->route->tracks.count};
}

/* Drops all that the route has from `at` on. */
static void cut_route(hc_route *route, uint64_t at) {
    while (route->anchors.count && last_anchor(route)->query >= at) route->anchors.count--;
    if (route_end(route) > at) last_anchor(route)->length = (uint32_t)(at - last_anchor(route)->query);
}

/* The bits that the anchors, which are on one track, save over literals. */
static int64_t gain_of(const hc_anchor *anchors, size_t count) {
    int64_t gain = (int64_t)(hc_anchor_end(&anchors[count - 1]) - anchors->query) * HC_BASE_BITS;
    for (size_t i = 1; i < count; i++) gain -= anchors[i].gap_bits;
    return gain;
}

/* Appends the anchors that lead from the end of the route up to `anchor`, and then that. */
static void extend_left(const matcher *m, const hc_pairing *ahead, hc_anchor anchor) {
    hc_route *route = m->route;
    hc_anchors *leftward = &route->leftward;
    hc_pairing behind = hc_pairing_flipped(ahead, route_end(route));
    leftward->count = 0;
    anchor.query = ahead->query.count - anchor.query - anchor.length;
    anchor.target = ahead->target.count - anchor.target - anchor.length;
    HC_PUSH(leftward, anchor);
    if (leftward->count) (void)hc_chain_extend(&behind, leftward, SIZE_MAX);
    uint32_t gap_bits = 0;
    for (size_t i = leftward->count; i--; gap_bits = anchor.gap_bits) {
        anchor = leftward->at[i];
        HC_PUSH(&route->anchors, (hc_anchor){ahead->query.count - anchor.query - anchor.length,
                                             ahead->target.count - anchor.target - anchor.length, anchor.length,
                                             gap_bits, anchor.track});
    }
}

/* What the stretch before anchor `i`, which is not the first, will cost. */
static uint64_t gap_price(const matcher *m, size_t i) {
    const hc_anchor *anchor = &m->route->anchors.at[i], *before = anchor - 1;
    uint64_t skipped = anchor->query - hc_anchor_end(before);
    if (anchor->track != before->track)
        return skipped * HC_BASE_BITS + hc_bit_width(m->search->source->size) + MOVE_BITS;
    return anchor->gap_bits + hc_max(hc_bit_width(before->length), DISTANCE_BITS_INCLUDED) - DISTANCE_BITS_INCLUDED;
}

/* Whether an exact match across the gap before anchor `i` pays for going there and coming back. */
static bool challenge(const matcher *m, size_t i, hc_seed *seed) {
    const hc_anchors *anchors = &m->route->anchors;
    uint64_t gap = hc_anchor_end(&anchors->at[i - 1]);
    if (!hc_seed_across(m->search, m->route, gap, seed)) return false;
    hc_anchor rival = exact_match(m, seed);
    uint64_t end = hc_anchor_end(&rival), saved = 0;
    if (end <= gap) return false;
    uint64_t price = 2 * (uint64_t)hc_seed_price(m->search, m->route, seed);

    while (i > 1 && anchors->at[i - 1].query > rival.query) i--;
    for (; i < anchors->count && saved < price && hc_anchor_end(&anchors->at[i - 1]) < end; i++) {
        uint64_t from = hc_anchor_end(&anchors->at[i - 1]), to = anchors->at[i].query;
        uint64_t covered = hc_min(to, end) - hc_min(hc_max(from, rival.query), hc_min(to, end));
        saved += covered == to - from ? gap_price(m, i) : gap_price(m, i) * covered / (to - from);
    }
    return saved >= price;
}

/* Whether edits follow the gap closely enough that another diagonal could do much better. */
static bool is_crowded(const hc_route *route, size_t gap) {
    const hc_anchors *anchors = &route->anchors;
    size_t last = gap + CROWD;
    return last >= anchors->count || anchors->at[last].query - anchors->at[gap].query < CROWD_BASES;
}

/* Extends the route's last piece to its end, moving to better diagonals on the way. */
static void follow(const matcher *m, size_t next_gap, bool more) {
    hc_route *route = m->route;
    for (size_t backoff = 0, unchallenged = 0; !route->anchors.failed && !route->tracks.failed;) {
        if (more && (!m->search->thorough || next_gap + ROUND / 2 > route->anchors.count)) {
            hc_pairing pairing = hc_search_pairing(m->search, &route->tracks.at[last_anchor(route)->track]);
            more = hc_chain_extend(&pairing, &route->anchors, ROUND);
            continue;
        }
        if (!m->search->thorough || next_gap >= route->anchors.count) return;
        size_t gap = next_gap++;
        if (route->anchors.at[gap].gap_bits < DEAR_GAP_BITS && (unchallenged++ < backoff || !is_crowded(route, gap)))
            continue;
        hc_seed seed;
        unchallenged = 0;
        backoff = hc_min(backoff + 1, MAX_BACKOFF);
        if (!challenge(m, gap, &seed)) continue;

        hc_anchor anchor = exact_match(m, &seed);
        cut_route(route, anchor.query);
        HC_PUSH(&route->tracks, seed.track);
        HC_PUSH(&route->anchors, anchor);
        next_gap = route->anchors.count;
        backoff = 0;
        more = true;
    }
}

/* Starts a piece at the seed, if it is worth its price. */
static void try_seed(const matcher *m, const hc_seed *seed) {
    hc_route *route = m->route;
    hc_pairing pairing = hc_search_pairing(m->search, &seed->track);
    hc_anchor anchor = exact_match(m, seed);
    int price = hc_seed_price(m->search, route, seed) + LITERAL_PIECE_BITS;
    uint64_t floor = route_end(route), overlap = floor - hc_min(floor, anchor.query);
    size_t first = route->anchors.count;

    extend_left(m, &pairing,
                (hc_anchor){anchor.query + overlap, anchor.target + overlap, (uint32_t)(anchor.length - overlap), 0,
                            anchor.track});
    if (route->anchors.count == first) return;
    bool more = hc_chain_extend(&pairing, &route->anchors, ROUND);
    if (!more && gain_of(route->anchors.at + first, route->anchors.count - first) < price) {
        route->anchors.count = first;
        return;
    }
    HC_PUSH(&route->tracks, seed->track);
    if (overlap && anchor.query <= route->anchors.at[first - 1].query) {
        /* The match reaches back over earlier edits or pieces, and takes their place for nothing. */
        cut_route(route, anchor.query);
        first = route->anchors.count;
        HC_PUSH(&route->anchors, anchor);
        more = true;
    }
    follow(m, first + 1, more);
}

/* Whether `next`, which starts a piece, can follow `last` as an edit. If so it is trimmed to fit. */
static bool join(const hc_route *route, const hc_anchor *last, hc_anchor *next) {
    const hc_track *a = &route->tracks.at[last->track], *b = &route->tracks.at[next->track];
    if (a->part.start != b->part.start || a->reversed != b->reversed) return false;
    uint64_t exit = last->target + last->length, overlap = exit - hc_min(exit, next->target);
    if (overlap > MAX_JOIN_OVERLAP || overlap >= next->length || next->target + overlap - exit > HC_MAX_DELETED ||
        next->query + overlap - hc_anchor_end(last) > HC_MAX_INSERTED)
        return false;
    *next = (hc_anchor){next->query + overlap, next->target + overlap, (uint32_t)(next->length - overlap), 0, 0};
    return true;
}

/* Joins the pieces that are one edit apart, and drops those that later cuts have left too short to pay. */
static void tidy(const matcher *m) {
    hc_anchors *anchors = &m->route->anchors;
    int64_t price = hc_bit_width(m->search->source->size) + LITERAL_PIECE_BITS;
    size_t kept = 0;
    for (size_t first = 0, end; first < anchors->count; first = end) {
        uint32_t track = anchors->at[first].track;
        for (end = first + 1; end < anchors->count && anchors->at[end].track == track;) end++;
        if (kept && join(m->route, &anchors->at[kept - 1], &anchors->at[first])) {
            track = anchors->at[kept - 1].track;
        } else if (gain_of(anchors->at + first, end - first) < price) {
            continue;
        }
        for (size_t i = first; i < end; i++, kept++) {
            anchors->at[kept] = anchors->at[i];
            anchors->at[kept].track = track;
        }
    }
    anchors->count = kept;
}

static bool has_failed(const hc_route *route) {
    return route->tracks.failed || route->anchors.failed || route->leftward.failed || route->cells.failed;
}

hc_status hc_match_between(const hc_search *search, const hc_seed *first, const hc_seed *last, hc_route *route,
                           hc_alignment *alignment, hc_error *error) {
    matcher m = {search, route};
    hc_seed seed;
    route->tracks.count = route->anchors.count = 0;
    if (first) try_seed(&m, first);
    uint64_t at = route_end(route);
    while (!has_failed(route) && hc_seed_next(search, route, route_end(route), &at, &seed)) {
        try_seed(&m, &seed);
        at = hc_max(at, route_end(route));
    }
    if (last && last->query >= route_end(route) && !has_failed(route)) try_seed(&m, last);
    if (has_failed(route)) return hc_fail_memory(error);
    tidy(&m);
    if (search->thorough && hc_weigh_rivals(search, route) && !has_failed(route)) tidy(&m);
    hc_route_to_alignment(search->cpu, route, search->query, alignment);
    return has_failed(route) ? hc_fail_memory(error) : hc_alignment_status(alignment, error);
}

hc_status hc_match(const hc_search *search, hc_route *route, hc_alignment *alignment, hc_error *error) {
    return hc_match_between(search, NULL, NULL, route, alignment, error);
}
