#include "diff/seed.h"

#include "diff/index.h"

/* How far a candidate's diagonal is followed, either way, to rank it. */
#define REACH 1024
/* A diagonal must save this many bits without indels before it is followed with them. */
#define PROMISING_BITS 40
#define PIECE_BITS 16
/* Once a stretch has a seed, it is left after so many k-mers that find no better: most lie on the same diagonal. */
#define FRUITLESS_KMERS 3
/* After this many bases without a seed, only one stretch in so many is tried: matches are extended leftwards, so only
 * short ones are lost. */
#define PATIENCE_THOROUGH 16384
#define PATIENCE_QUICK 256
#define SKIP_THOROUGH 2
#define SKIP_QUICK 8

int hc_seed_price(const hc_search *search, const hc_route *route, const hc_seed *seed) {
    uint64_t distance = search->source->size;
    if (route->anchors.count) {
        const hc_anchor *last = &route->anchors.at[route->anchors.count - 1];
        uint64_t exit = hc_track_position(&route->tracks.at[last->track], last->target + last->length, 0);
        distance = hc_min(distance, 16 * hc_distance(exit, hc_track_position(&seed->track, seed->target, 0)));
    }
    return PIECE_BITS + (int)hc_bit_width(distance);
}

static bool same_diagonal(const hc_seed *a, const hc_seed *b) {
    return a->track.part.start == b->track.part.start && a->track.reversed == b->track.reversed &&
           a->target - a->query == b->target - b->query;
}

#define SEEDS_OF_A_KMER (2 * (size_t)HC_INDEX_HITS)

/* How far before a base a run of `step` k-mers starts, if it is to be centred on that base. */
static uint64_t lead_of(hc_index_shape shape) { return (shape.k + shape.step) / 2 - 1; }

/* Looks up the k-mer at `at` on both strands, and returns how many seeds that gave. */
static size_t look_up(const hc_search *search, const hc_segment *segment, uint64_t at, hc_seed *seeds) {
    uint64_t k = segment->index->shape.k, hits[HC_INDEX_HITS];
    size_t found = 0;
    for (int reversed = 0; reversed < 2; reversed++) {
        hc_strand query = reversed ? hc_strand_flipped(search->query) : search->query;
        unsigned count = hc_index_find(segment->index, query, reversed ? query.count - at - k : at,
                                       search->source->size - segment->start, hits);
        for (unsigned i = 0; i < count; i++) {
            hc_seed seed = {.track.reversed = reversed, .query = at};
            if (!hc_source_part(search->source, segment->start + hits[i], &seed.track.part)) continue;
            uint64_t offset = segment->start + hits[i] - seed.track.part.start, size = seed.track.part.bases.count;
            seed.target = reversed ? size - offset - k : offset;
            if (offset + k <= size) seeds[found++] = seed;
        }
    }
    return found;
}

/* Keeps in `best` whatever does better than it. */
static void try_kmer(const hc_search *search, const hc_route *route, const hc_segment *segment, uint64_t at,
                     uint64_t floor, hc_seed *best) {
    hc_seed seeds[SEEDS_OF_A_KMER];
    for (hc_seed *seed = seeds, *end = seeds + look_up(search, segment, at, seeds); seed < end; seed++) {
        if (best->gain != INT32_MIN && same_diagonal(seed, best)) continue;
        hc_pairing ahead = hc_search_pairing(search, &seed->track), behind = hc_pairing_flipped(&ahead, floor);
        int gain = hc_diagonal_gain(&ahead, at, seed->target, REACH) +
                   hc_diagonal_gain(&behind, ahead.query.count - at, ahead.target.count - seed->target, REACH);
        seed->gain = gain - hc_seed_price(search, route, seed);
        if (gain >= PROMISING_BITS && seed->gain > best->gain) *best = *seed;
    }
}

/* For the first few of the k-mers that passed the filter, on both strands. */
static void prefetch_kmers(const hc_search *search, const hc_index *index, uint64_t at, uint32_t found) {
    uint64_t words[2 * (FRUITLESS_KMERS + 1)];
    size_t count = 0;
    for (; found && count < HC_COUNT_OF(words); found &= found - 1) {
        uint64_t place = at + hc_lowest_bit(found);
        words[count++] = hc_strand_word(search->query, place);
        words[count++] = hc_strand_word(hc_strand_flipped(search->query), search->query.count - place - index->shape.k);
    }
    hc_index_prefetch(index, words, count);
}

static void try_stretch(const hc_search *search, const hc_route *route, const hc_segment *segment, uint64_t at,
                        unsigned count, uint64_t floor, hc_seed *best) {
    uint32_t found = hc_index_screen(segment->index, search->query, at, count);
    prefetch_kmers(search, segment->index, at, found);
    for (unsigned left = FRUITLESS_KMERS; found && left; found &= found - 1) {
        int32_t before = best->gain;
        try_kmer(search, route, segment, at + hc_lowest_bit(found), floor, best);
        left -= best->gain == before && before != INT32_MIN;
    }
}

bool hc_seed_next(const hc_search *search, const hc_route *route, uint64_t floor, uint64_t *at, hc_seed *seed) {
    uint64_t patience = search->thorough ? PATIENCE_THOROUGH : PATIENCE_QUICK;
    uint64_t skip = search->thorough ? SKIP_THOROUGH : SKIP_QUICK;
    seed->gain = INT32_MIN;
    while (*at < search->query.count && seed->gain == INT32_MIN) {
        /* Later segments first: of equals, the latest is the likeliest to stay close. */
        for (size_t i = search->source->count; i--;)
            try_stretch(search, route, &search->source->segments[i], *at, HC_WORD_BASES, floor, seed);
        *at += HC_WORD_BASES * (*at - floor > patience ? skip : 1);
    }
    return seed->gain != INT32_MIN;
}

bool hc_seed_across(const hc_search *search, const hc_route *route, uint64_t at, hc_seed *seed) {
    seed->gain = INT32_MIN;
    for (size_t i = search->source->count; i--;) {
        const hc_segment *segment = &search->source->segments[i];
        hc_index_shape shape = segment->index->shape;
        uint64_t back = lead_of(shape);
        if (at >= back) try_stretch(search, route, segment, at - back, shape.step, 0, seed);
    }
    return seed->gain != INT32_MIN;
}

size_t hc_seeds_around(const hc_search *search, uint64_t at, hc_seed seeds[HC_MOST_SEEDS]) {
    size_t count = 0;
    for (size_t i = search->source->count; i--;) {
        const hc_segment *segment = &search->source->segments[i];
        hc_index_shape shape = segment->index->shape;
        uint64_t start = at - hc_min(at, lead_of(shape));
        for (uint32_t found = hc_index_screen(segment->index, search->query, start, shape.step);
             found && count + SEEDS_OF_A_KMER <= HC_MOST_SEEDS; found &= found - 1)
            count += look_up(search, segment, start + hc_lowest_bit(found), seeds + count);
    }
    return count;
}
