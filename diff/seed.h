/* Finding a diagonal through the indexes. */
#ifndef DIFF_SEED_H
#define DIFF_SEED_H

#include "diff/route.h"

typedef struct {
    hc_cpu cpu;
    const hc_source *source; /* every segment with its index */
    hc_strand query;
    bool thorough;
} hc_search;

typedef struct {
    hc_track track;
    uint64_t query;
    uint64_t target;
    int gain; /* bits saved along its diagonal close by, less the price of naming it */
} hc_seed;

HC_INLINE hc_pairing hc_search_pairing(const hc_search *search, const hc_track *track) {
    return (hc_pairing){search->cpu, search->query, hc_track_strand(track), search->query.count, search->thorough};
}

/* Roughly what it takes to name a piece that starts at `seed`, after the route so far. */
int hc_seed_price(const hc_search *search, const hc_route *route, const hc_seed *seed);

/* The best diagonal through the first k-mers from *at on that are in the source, not counting what it has before
 * `floor`. Moves *at past those k-mers. False at the end of the query. */
bool hc_seed_next(const hc_search *search, const hc_route *route, uint64_t floor, uint64_t *at, hc_seed *seed);

/* The best diagonal through the k-mers that cover the base at `at`. False if there is none. */
bool hc_seed_across(const hc_search *search, const hc_route *route, uint64_t at, hc_seed *seed);

#define HC_MOST_SEEDS 64

/* Likewise all that the indexes offer, unjudged: those that agree for longest. Returns how many. */
size_t hc_seeds_around(const hc_search *search, uint64_t at, hc_seed seeds[HC_MOST_SEEDS]);

#endif
