/* Runners follow their diagonals side by side, from one exact match to the next, and each knows the cheapest way to
 * where it is. Wherever the leader meets a difference, new ones start: from the index, and from where the sample has
 * had that difference before, since an edit that is told twice is nearly free the second time. */
#include "diff/rivals.h"

/* A hop is a move within one part. So many, each within so many bases of the last, are taken for an array, which
 * reaches as far beyond them. */
#define LEAST_HOPS 4
#define HOP_SPACING 32768

#define MOST_RUNNERS 64
/* The index is asked no more often than every so many bases. */
#define ASKED_EVERY 32
/* With so many steps in memory, the leader's way is settled. */
#define MOST_STEPS 65536
/* Prices, beside those of distances. */
#define JUMP_BITS 22U
#define RUN_BITS 10
#define RETOLD_BITS 2U
#define FIRST_RETOLD_BITS 4U
/* What the chain's price of an edit has for its distance. */
#define DISTANCE_BITS_INCLUDED 5
/* A difference is known again by so many bases, of which so many come before it. */
#define RECALLED_BASES UINT64_C(24)
#define RECALLED_BEFORE 16
#define TABLE_BITS 17
#define NO_STEP UINT32_MAX

typedef struct {
    hc_anchor anchor;
    uint32_t before;
    uint32_t bits; /* of the whole way */
    uint32_t edit; /* a hash of that which leads here, or 0 after a jump */
    bool retold;
} step;

typedef struct {
    uint64_t word; /* of the query, around a difference */
    uint64_t target;
    uint32_t track;
} memory;

typedef struct {
    const hc_search *search;
    hc_route *route;
    hc_anchors *out;
    uint64_t floor, end; /* of the stretch in hand */
    HC_ARRAY(step) steps;
    uint32_t runners[MOST_RUNNERS];
    size_t count;
    uint32_t leader;
    uint64_t asked;
    uint32_t told[1 << TABLE_BITS];
    memory memories[1 << TABLE_BITS];
} race;

static uint64_t end_of(const race *r, uint32_t at) { return hc_anchor_end(&r->steps.at[at].anchor); }

static bool is_same_track(const race *r, uint32_t a, const hc_track *b) {
    return r->route->tracks.at[a].part.start == b->part.start && r->route->tracks.at[a].reversed == b->reversed;
}

/* What it takes to get to `query` by way of that step, with literals after it. */
static uint64_t bits_to(const race *r, uint32_t at, uint64_t query) {
    uint64_t end = at == NO_STEP ? r->floor : end_of(r, at), skipped = query - hc_min(query, end);
    return (at == NO_STEP ? 0 : r->steps.at[at].bits) + (skipped ? RUN_BITS + skipped * HC_BASE_BITS : 0);
}

/* From the leader's way. */
static step jump_to(const race *r, hc_anchor anchor) {
    uint32_t from = r->leader;
    while (from != NO_STEP && r->steps.at[from].anchor.query >= anchor.query) from = r->steps.at[from].before;
    uint64_t distance = r->search->source->size;
    if (from != NO_STEP) {
        const hc_anchor *last = &r->steps.at[from].anchor;
        const hc_track *tracks = r->route->tracks.at;
        uint64_t exit = last->target + hc_min(last->length, anchor.query - last->query);
        distance = hc_distance(hc_track_position(&tracks[last->track], exit, 0),
                               hc_track_position(&tracks[anchor.track], anchor.target, 0));
    }
    return (step){anchor, from, (uint32_t)(bits_to(r, from, anchor.query) + JUMP_BITS + hc_bit_width(distance)), 0,
                  false};
}

static bool is_running(const race *r, const hc_track *track, uint64_t query, uint64_t target) {
    for (size_t i = 0; i < r->count; i++) {
        const hc_anchor *anchor = &r->steps.at[r->runners[i]].anchor;
        if (anchor->target - anchor->query == target - query && is_same_track(r, anchor->track, track)) return true;
    }
    return false;
}

static void add_runner(race *r, step next) {
    if (r->count == MOST_RUNNERS || !HC_RESERVE(&r->steps, 1)) return;
    r->runners[r->count++] = (uint32_t)r->steps.count;
    r->steps.at[r->steps.count++] = next;
}

static void start_runner(race *r, hc_track track, uint64_t query, uint64_t target) {
    if (is_running(r, &track, query, target)) return;
    hc_pairing ahead = hc_search_pairing(r->search, &track), behind = hc_pairing_flipped(&ahead, r->floor);
    ahead.query_end = r->end;
    uint64_t length = hc_exact_length(&ahead, query, target);
    if (!length) return;
    uint64_t back = hc_exact_length(&behind, ahead.query.count - query, ahead.target.count - target);
    uint32_t number = r->leader == NO_STEP ? 0 : r->steps.at[r->leader].anchor.track;
    if (!is_same_track(r, number, &track)) {
        if (!is_same_track(r, (uint32_t)r->route->tracks.count - 1, &track)) HC_PUSH(&r->route->tracks, track);
        if (r->route->tracks.failed) return;
        number = (uint32_t)r->route->tracks.count - 1;
    }
    add_runner(r, jump_to(r, (hc_anchor){query - back, target - back, (uint32_t)(back + length), 0, number}));
}

static void ask_index(race *r, uint64_t at) {
    hc_seed seeds[HC_MOST_SEEDS];
    if (at < r->asked + ASKED_EVERY) return;
    r->asked = at;
    for (size_t i = 0, count = hc_seeds_around(r->search, at, seeds); i < count; i++)
        if (seeds[i].query >= r->floor) start_runner(r, seeds[i].track, seeds[i].query, seeds[i].target);
}

/* The leader has met a difference at its end. */
static void recall(race *r) {
    const step *leader = &r->steps.at[r->leader];
    hc_anchor anchor = leader->anchor;
    uint64_t at = hc_anchor_end(&anchor), exit = anchor.target + anchor.length;
    r->told[leader->edit >> (32 - TABLE_BITS)] = leader->edit;
    if (anchor.length < 4 || at < RECALLED_BEFORE) return;
    uint64_t word = hc_strand_word(r->search->query, at - RECALLED_BEFORE) & hc_low_bits(2 * RECALLED_BASES);
    memory *slot = &r->memories[hc_scatter(word, TABLE_BITS)], old = *slot;
    *slot = (memory){word, exit - 1, anchor.track};
    if (old.word == word && old.target) start_runner(r, r->route->tracks.at[old.track], at - 1, old.target);
}

static uint32_t hash_edit(const race *r, const hc_anchor *from, const hc_anchor *to) {
    uint64_t start = hc_anchor_end(from), exit = from->target + from->length;
    uint64_t bases = hc_run_of(hc_strand_word(r->search->query, start), hc_min(to->query - start, 8));
    uint64_t place = hc_track_position(&r->route->tracks.at[from->track], exit, 0);
    return (uint32_t)hc_scatter(place << 28 ^ (to->target - exit) << 18 ^ bases, 32) | 1;
}

/* A runner leaves the race once it would be cheaper to jump to it. */
static void run_on(race *r, uint32_t at) {
    step last = r->steps.at[at], next = {.before = at};
    const hc_track *track = &r->route->tracks.at[last.anchor.track];
    hc_pairing pairing = hc_search_pairing(r->search, track);
    pairing.query_end = r->end;
    pairing.thorough = at == r->leader;
    if (!hc_chain_next(&pairing, &last.anchor, &next.anchor) || !next.anchor.length) return;
    next.edit = hash_edit(r, &last.anchor, &next.anchor);
    next.retold = r->told[next.edit >> (32 - TABLE_BITS)] == next.edit;
    uint32_t fresh = next.anchor.gap_bits + hc_bit_width(last.anchor.length | 2) - DISTANCE_BITS_INCLUDED;
    next.bits = last.bits + (!next.retold ? fresh : last.retold ? RETOLD_BITS : FIRST_RETOLD_BITS);
    if (jump_to(r, next.anchor).bits < next.bits) return;
    for (size_t i = 0; i < r->count; i++) {
        const step *other = &r->steps.at[r->runners[i]];
        if (hc_anchor_end(&other->anchor) != hc_anchor_end(&next.anchor) ||
            other->anchor.target + other->anchor.length != next.anchor.target + next.anchor.length ||
            !is_same_track(r, other->anchor.track, track))
            continue;
        if (other->bits <= next.bits) return;
        r->runners[i] = r->runners[--r->count];
        break;
    }
    add_runner(r, next);
}

static void choose_leader(race *r, uint64_t at) {
    uint64_t least = bits_to(r, r->leader, at);
    for (size_t i = 0; i < r->count; i++) {
        const step *runner = &r->steps.at[r->runners[i]];
        if (runner->anchor.query >= at || runner->bits > least) continue;
        if (runner->bits == least && r->leader != NO_STEP && end_of(r, r->runners[i]) <= end_of(r, r->leader)) continue;
        least = runner->bits;
        r->leader = r->runners[i];
    }
}

/* Writes out the leader's way. Each piece gets a track of its own. */
static void settle(race *r) {
    size_t first = r->out->count, count = 0;
    for (uint32_t at = r->leader; at != NO_STEP; at = r->steps.at[at].before) count++;
    if (!HC_RESERVE(r->out, count + 1)) return;
    r->out->count += count;
    uint64_t limit = UINT64_MAX;
    bool starts = true;
    for (uint32_t at = r->leader; at != NO_STEP && !r->route->tracks.failed; at = r->steps.at[at].before) {
        hc_anchor anchor = r->steps.at[at].anchor;
        hc_track track = r->route->tracks.at[anchor.track];
        if (starts) HC_PUSH(&r->route->tracks, track);
        anchor.track = (uint32_t)r->route->tracks.count - 1;
        anchor.length = (uint32_t)hc_min(anchor.length, limit - anchor.query);
        r->out->at[first + --count] = anchor;
        limit = anchor.query;
        starts = !r->steps.at[at].edit;
    }
    if (r->leader != NO_STEP) r->floor = end_of(r, r->leader);
    r->steps.count = r->count = 0;
    r->leader = NO_STEP;
}

static size_t hindmost(const race *r) {
    size_t found = 0;
    for (size_t i = 1; i < r->count; i++)
        if (end_of(r, r->runners[i]) < end_of(r, r->runners[found])) found = i;
    return found;
}

static void run_race(race *r, const hc_anchor *old, size_t count) {
    const hc_anchor *end = old + count;
    r->floor = old->query;
    r->end = hc_anchor_end(end - 1);
    r->leader = NO_STEP;
    while (old < end || r->count) {
        size_t next = hindmost(r);
        if (!r->count || (old < end && old->query <= end_of(r, r->runners[next]))) {
            uint64_t skipped = r->floor - hc_min(r->floor, old->query);
            choose_leader(r, old->query);
            if (skipped < old->length)
                start_runner(r, r->route->tracks.at[old->track], old->query + skipped, old->target + skipped);
            old++;
            continue;
        }
        uint32_t runner = r->runners[next];
        uint64_t at = end_of(r, runner);
        choose_leader(r, at);
        r->runners[next] = r->runners[--r->count];
        run_on(r, runner);
        if (runner == r->leader) {
            recall(r);
            ask_index(r, at);
        }
        if (r->steps.count >= MOST_STEPS && runner == r->leader && old < end) settle(r);
    }
    settle(r);
}

static bool is_hop(const hc_route *route, size_t at) {
    uint32_t next = route->anchors.at[at].track, last = route->anchors.at[at - 1].track;
    return next != last && route->tracks.at[next].part.start == route->tracks.at[last].part.start;
}

/* Finds the anchors of the first array from `floor` on, which are those from *start up to the one returned. */
static size_t find_array(const hc_route *route, size_t floor, size_t *start) {
    const hc_anchor *anchors = route->anchors.at;
    size_t hops = 0, at = floor + 1;
    for (uint64_t reach = 0; at < route->anchors.count; at++) {
        if (anchors[at].query > reach && hops >= LEAST_HOPS) break;
        if (anchors[at].query > reach) hops = 0;
        if (!is_hop(route, at)) continue;
        if (!hops++) *start = at - 1;
        reach = anchors[at].query + HOP_SPACING;
    }
    if (hops < LEAST_HOPS) return *start = route->anchors.count;
    for (uint64_t first = anchors[*start].query; *start > floor && anchors[*start - 1].query + HOP_SPACING > first;)
        --*start;
    return at;
}

static void keep(hc_anchors *out, const hc_route *route, size_t from, size_t to) {
    for (size_t i = from; i < to; i++) HC_PUSH(out, route->anchors.at[i]);
}

bool hc_weigh_rivals(const hc_search *search, hc_route *route) {
    size_t start, end = find_array(route, 0, &start), done = 0;
    if (start == end || !route->anchors.at) return false;
    hc_anchors out = {0};
    race *r = calloc(1, sizeof *r);
    while (r && start < end && !route->tracks.failed) {
        r->search = search;
        r->route = route;
        r->out = &out;
        keep(&out, route, done, start);
        size_t before = out.count;
        run_race(r, route->anchors.at + start, end - start);
        if (out.count == before) keep(&out, route, start, end);
        done = end;
        end = find_array(route, done, &start);
    }
    keep(&out, route, done, route->anchors.count);
    out.failed |= !r || r->steps.failed;
    if (r) HC_ARRAY_FREE(&r->steps);
    free(r);
    HC_ARRAY_FREE(&route->anchors);
    route->anchors = out;
    return true;
}
