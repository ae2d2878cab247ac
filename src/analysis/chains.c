/* Each run is given the predecessor that covers most of the reference for the smallest gaps. Chains are then read off
 * from the best end backwards, and where one copy is wanted each keeps what no better one has taken. */
#include "analysis/runs.h"
#include "base/sort.h"

#define NO_RUN UINT32_MAX
#define CANNOT_FOLLOW INT32_MIN
/* Runs further apart than this, in the list or in bases, are in different chains. */
#define LOOKBACK 400
#define WIDEST_GAP ((uint64_t)1 << 22)
/* A gap must be repaid by this many matched bases, and one more for every so many that it shifts the diagonal. */
#define GAP_BASES 12
#define SHIFT_PER_BASE 500
#define ADJACENT 50
/* What is left of a chain beside a better one is most likely a stray repeat, if it is shorter than this. */
#define SHORTEST_REMAINDER 200

typedef struct {
    uint64_t score;
    uint64_t records; /* of the sample and of the reference */
    uint32_t before;
    bool used;
} link;

typedef struct {
    const hc_run *runs;
    link *links;
    hc_copies copies;
    hc_runs kept;
    hc_chains *chains;
} chainer;

/* What following `a` with `b`, which is later in the sample, adds to a score, or CANNOT_FOLLOW. */
static int64_t gain_of(const hc_run *a, const hc_run *b, bool *adjacent) {
    int64_t ours = (int64_t)(b->sample - a->sample - a->length);
    int64_t theirs = hc_reference_gap(a, b);
    int64_t fresh = (int64_t)b->length + (theirs < 0 ? theirs : 0);
    if (a->reversed != b->reversed || fresh <= 0 || ours > (int64_t)WIDEST_GAP || theirs > (int64_t)WIDEST_GAP)
        return CANNOT_FOLLOW;
    *adjacent = ours <= ADJACENT && theirs >= 0 && theirs <= ADJACENT;
    return fresh - (*adjacent ? 0 : GAP_BASES + llabs(ours - theirs) / SHIFT_PER_BASE);
}

static void link_run(const chainer *c, size_t i) {
    link *own = &c->links[i];
    for (size_t j = i; j-- > i - hc_min(i, LOOKBACK);) {
        bool adjacent = false;
        if (c->links[j].records != own->records) continue;
        int64_t gain = gain_of(&c->runs[j], &c->runs[i], &adjacent), score = (int64_t)c->links[j].score + gain;
        if (gain != CANNOT_FOLLOW && score > (int64_t)own->score) {
            own->score = (uint64_t)score;
            own->before = (uint32_t)j;
        }
        if (adjacent) return;
    }
}

/* Keeps, as one chain, the part of `path` that lies from `low` to `high`; its place among the chains is `place`. */
static bool keep_part(chainer *c, const hc_runs *path, uint64_t low, uint64_t high, size_t place) {
    size_t first = c->kept.count;
    uint64_t covered = 0;
    for (size_t i = 0; i < path->count; i++) {
        hc_run run = hc_run_clipped(path->at[i], low, high);
        if (!run.length) continue;
        HC_PUSH(&c->kept, run);
        low = run.reference + run.length;
        covered += run.length;
    }
    hc_chains *chains = c->chains;
    uint64_t least = chains->count && c->copies == HC_ONE_COPY ? SHORTEST_REMAINDER : 1;
    if (c->kept.failed || covered < least || !HC_RESERVE(chains, 1)) {
        c->kept.count = first;
        return false;
    }
    memmove(chains->at + place + 1, chains->at + place, (chains->count++ - place) * sizeof *chains->at);
    chains->at[place] = (hc_chain_of_runs){c->kept.at[first].reference, low, first, c->kept.count - first, covered};
    return true;
}

static void reverse_runs(hc_runs *runs) {
    for (size_t i = 0; i < runs->count / 2; i++) {
        hc_run spare = runs->at[i];
        runs->at[i] = runs->at[runs->count - 1 - i];
        runs->at[runs->count - 1 - i] = spare;
    }
}

static void keep_chain(chainer *c, size_t last, hc_runs *path) {
    path->count = 0;
    for (size_t i = last; i != NO_RUN && !c->links[i].used; i = c->links[i].before) {
        c->links[i].used = true;
        HC_PUSH(path, c->runs[i]);
    }
    if (!path->count) return;
    if (!c->runs[last].reversed) reverse_runs(path); /* so that they rise along the reference */
    const hc_chains *chains = c->chains;
    if (c->copies == HC_ALL_COPIES) {
        (void)keep_part(c, path, 0, UINT64_MAX, chains->count);
        return;
    }
    uint64_t end = path->at[path->count - 1].reference + path->at[path->count - 1].length;
    for (size_t place = hc_lower_bound(chains->at, chains->count, sizeof *chains->at, path->at->reference + 1);;
         place++) {
        uint64_t high = place < chains->count ? chains->at[place].start : UINT64_MAX;
        place += keep_part(c, path, place ? chains->at[place - 1].end : 0, high, place);
        if (high >= end) return;
    }
}

static int by_matched(const void *left, const void *right) {
    const hc_chain_of_runs *a = left, *b = right;
    if (a->matched != b->matched) return a->matched > b->matched ? -1 : 1;
    return (a->first > b->first) - (a->first < b->first);
}

hc_status hc_chain_runs(const hc_sample *sample, const hc_sample *reference, hc_copies copies, hc_runs *runs,
                        hc_chains *chains, hc_error *error) {
    size_t count = runs->count;
    if (count >= NO_RUN) return hc_fail(error, HC_ERR_LIMIT, "the alignment has too many parts");
    chainer c = {.runs = runs->at, .links = calloc(count + 1, sizeof *c.links), .copies = copies, .chains = chains};
    uint64_t *order = hc_allocate(2 * count, sizeof *order);
    hc_runs path = {0};
    chains->count = 0;
    for (size_t i = 0; i < count && c.links && order; i++) {
        uint64_t ours = hc_sample_record_at(sample, runs->at[i].sample),
                 theirs = hc_sample_record_at(reference, runs->at[i].reference);
        bool named = ours < hc_sample_record_count(sample) && theirs < hc_sample_record_count(reference);
        c.links[i] = (link){runs->at[i].length, ours << 32 | theirs, NO_RUN, !named};
        link_run(&c, i);
        order[i] = hc_min(c.links[i].score, UINT32_MAX) << 32 | i;
    }
    if (c.links && order) {
        hc_sort(order, order + count, count, 32);
        for (size_t i = count; i--;) keep_chain(&c, (uint32_t)order[i], &path);
    }
    if (copies == HC_ALL_COPIES && chains->count) qsort(chains->at, chains->count, sizeof *chains->at, by_matched);
    bool failed = !c.links || !order || path.failed || c.kept.failed || chains->failed;
    free(c.links);
    free(order);
    HC_ARRAY_FREE(&path);
    HC_ARRAY_FREE(runs);
    *runs = c.kept;
    return failed ? hc_fail_memory(error) : HC_OK;
}
