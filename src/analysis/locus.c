/* Every chain on the interval is a piece, so each haplotype has its own. The runs on the interval's flanks say where a
 * piece ends exactly, and tell a haplotype from a repeat that the sample has somewhere else. */
#include "analysis/tips.h"
#include "base/sort.h"

#define FLANK 10000
/* With so much matched in and around it, a piece is more than a transposon or an rRNA operon. */
#define ANCHOR 8000
#define BEYOND_CHANCE 32
/* A longer interval is not matched afresh. */
#define MOST_REMATCHED ((uint64_t)16 << 20)

/* By residues of the two files. */
typedef struct {
    uint64_t start, end; /* on the reference */
    uint64_t from, to;   /* in the sample */
    uint64_t matched;
    uint64_t record;
    bool reversed;
} piece;

typedef struct {
    hc_sample *sample, *reference;
    hc_letter_pair *letters;
    uint64_t start, end;    /* the interval */
    uint64_t low, high;     /* with its flanks */
    hc_runs around;         /* on all of that, in the sample's order */
    HC_ARRAY(piece) pieces; /* by their start */
} finder;

static const uint64_t *bounds_of(const finder *f, const piece *p) { return &f->sample->starts.at[p->record]; }

static uint64_t overlap(uint64_t a, uint64_t a_end, uint64_t b, uint64_t b_end) {
    return hc_max(hc_min(a_end, b_end), hc_max(a, b)) - hc_max(a, b);
}

/* The first run that ends beyond this residue of the sample. */
static size_t run_from(const finder *f, uint64_t at) {
    size_t i = hc_lower_bound(f->around.at, f->around.count, sizeof *f->around.at, at);
    return i - (i && f->around.at[i - 1].sample + f->around.at[i - 1].length > at);
}

static piece piece_of(const finder *f, const hc_run *low, const hc_run *high) {
    const hc_run *first = low->reversed ? high : low, *last = low->reversed ? low : high;
    uint64_t matched = 0;
    for (const hc_run *run = low; run <= high; run++) matched += run->length;
    return (piece){low->reference, high->reference + high->length,
                   first->sample,  last->sample + last->length,
                   matched,        hc_sample_record_at(f->sample, low->sample),
                   low->reversed};
}

/* An end of the interval that is missed by a little lies in a deletion, if the next run goes on beyond it, and else
 * among a few differing bases. */
static void reach_end(const finder *f, piece *p, bool rising) {
    uint64_t missed = rising ? f->end - p->end : p->start - f->start;
    if (missed > HC_SLACK_RESIDUES) return;
    bool after = rising != p->reversed;
    const uint64_t *own = bounds_of(f, p);
    uint64_t taken = hc_min(missed, after ? own[1] - p->to : p->from - own[0]), reached = taken;
    size_t index =
        after ? run_from(f, p->to) : hc_lower_bound(f->around.at, f->around.count, sizeof(hc_run), p->from) - 1;
    const hc_run *next = index < f->around.count ? &f->around.at[index] : NULL;
    if (next && next->sample >= own[0] && next->sample < own[1] && next->reversed == p->reversed &&
        (rising ? next->reference >= f->end : next->reference + next->length <= f->start)) {
        uint64_t end = next->sample + next->length;
        taken = hc_min(taken, after ? hc_max(next->sample, p->to) - p->to : p->from - hc_min(end, p->from));
        reached = missed;
    }
    p->from -= after ? 0 : taken;
    p->to += after ? taken : 0;
    p->start -= rising ? 0 : reached;
    p->end += rising ? reached : 0;
}

/* The stored alignment may have followed another copy of a duplication, outside the interval. So where a piece stops
 * short and its record goes on, that is matched against the interval alone, and kept if it covers more. */
static hc_status look_closer(finder *f, piece *p, hc_error *error) {
    const uint64_t *own = bounds_of(f, p);
    uint64_t left = (p->start - f->start) * 5 / 4, right = (f->end - p->end) * 5 / 4;
    uint64_t from = p->from - hc_min(p->reversed ? right : left, p->from - own[0]);
    uint64_t to = hc_min(p->to + (p->reversed ? left : right), own[1]);
    for (size_t i = 0; i < f->pieces.count; i++) {
        const piece *other = &f->pieces.at[i];
        if (other->from < p->from) from = hc_max(from, hc_min(other->to, p->from));
        if (other->to > p->to) to = hc_min(to, hc_max(other->from, p->to));
    }
    if (to - from <= p->to - p->from + HC_SLACK_RESIDUES || hc_max(f->end - f->start, to - from) > MOST_REMATCHED)
        return HC_OK;

    hc_runs runs = {0};
    hc_chains chains = {0};
    hc_status status =
        hc_match_stretches(f->sample, f->reference, (hc_run){from, f->start, to - from, false}, f->end, &runs, error);
    if (status == HC_OK) status = hc_chain_runs(f->sample, f->reference, HC_ALL_COPIES, &runs, &chains, error);
    for (size_t i = 0; i < chains.count && status == HC_OK; i++) {
        const hc_run *low = &runs.at[chains.at[i].first];
        piece closer = piece_of(f, low, low + chains.at[i].count - 1);
        if (closer.reversed != p->reversed || !overlap(closer.from, closer.to, p->from, p->to)) continue;
        if (closer.end - closer.start > p->end - p->start) *p = closer;
        break;
    }
    HC_ARRAY_FREE(&runs);
    HC_ARRAY_FREE(&chains);
    return status;
}

/* Whether the pieces so far, or those of its own record, leave most of its place on the reference open. */
static bool is_new(const finder *f, const piece *p, bool in_its_record) {
    uint64_t covered = 0, reached = p->start;
    for (size_t i = 0; i < f->pieces.count; i++) {
        const piece *other = &f->pieces.at[i];
        if (in_its_record && other->record != p->record) continue;
        covered += overlap(other->start, other->end, reached, p->end);
        reached = hc_max(reached, other->end);
    }
    return 2 * covered <= p->end - p->start;
}

/* Whether what surrounds it in the sample lies around the interval too. */
static bool is_anchored(const finder *f, const piece *p) {
    const uint64_t *own = bounds_of(f, p);
    uint64_t from = p->from - hc_min(FLANK, p->from - own[0]), to = hc_min(p->to + FLANK, own[1]), matched = 0;
    for (size_t i = run_from(f, from); i < f->around.count && f->around.at[i].sample < to; i++)
        matched += overlap(f->around.at[i].sample, f->around.at[i].sample + f->around.at[i].length, from, to);
    /* Nothing could match beyond the end of the reference's record. */
    return matched >= hc_min(ANCHOR, hc_min(to - from, f->high - f->low) / 2) || p->start == f->low ||
           p->end == f->high;
}

/* Whether it is one of the short matches that unrelated sequence has, rather than the end of something longer. */
static bool is_chance(const finder *f, const piece *p) {
    const uint64_t *own = bounds_of(f, p);
    const hc_run *first = f->around.at, *end = first + f->around.count, *low = first + run_from(f, p->from),
                 *high = low;
    uint64_t matched = low->length;
    while (low > first && low[-1].sample >= own[0] && matched < BEYOND_CHANCE &&
           hc_runs_are_near(low - 1, low, HC_SLACK_RESIDUES))
        matched += (--low)->length;
    while (high + 1 < end && high[1].sample < own[1] && matched < BEYOND_CHANCE &&
           (high[1].sample < p->to || hc_runs_are_near(high, high + 1, HC_SLACK_RESIDUES)))
        matched += (++high)->length;
    return matched < hc_min(BEYOND_CHANCE, hc_min(own[1] - own[0], f->high - f->low));
}

static bool is_stray_repeat(const finder *f, const piece *p) {
    uint64_t size = p->end - p->start;
    bool whole = size + hc_min(HC_SLACK_RESIDUES, size / 10) >= f->end - f->start && 2 * p->matched >= size;
    if (whole || p->matched >= ANCHOR) return false;
    return !is_new(f, p, false) && !(is_new(f, p, true) && is_anchored(f, p));
}

/* Whether a piece so far has any of the sample from the one run to the other. */
static bool is_taken(const finder *f, const hc_run *a, const hc_run *b) {
    uint64_t from = hc_min(a->sample, b->sample), to = hc_max(a->sample + a->length, b->sample + b->length);
    for (size_t i = 0; i < f->pieces.count; i++)
        if (overlap(f->pieces.at[i].from, f->pieces.at[i].to, from, to)) return true;
    return false;
}

static bool is_later(const piece *a, const piece *b) {
    return a->start != b->start ? a->start > b->start : a->from > b->from;
}

/* Moves a piece back to its place among those before it. */
static void sort_in(finder *f, size_t i) {
    piece own = f->pieces.at[i];
    for (; i && is_later(&f->pieces.at[i - 1], &own); i--) f->pieces.at[i] = f->pieces.at[i - 1];
    f->pieces.at[i] = own;
}

/* A few bases at an end of the interval cannot pay for the gap to the rest of their chain, but belong to it. */
static bool join_neighbour(finder *f, const piece *p) {
    for (size_t i = 0; i < f->pieces.count; i++) {
        piece *other = &f->pieces.at[i];
        const piece *low = other->start < p->start ? other : p, *high = low == p ? other : p;
        uint64_t gap = p->reversed ? low->from - high->to : high->from - low->to;
        if (other->record != p->record || other->reversed != p->reversed || low->end > high->start ||
            gap > HC_SLACK_RESIDUES)
            continue;
        *other = (piece){low->start,
                         high->end,
                         hc_min(low->from, high->from),
                         hc_max(low->to, high->to),
                         low->matched + high->matched,
                         p->record,
                         p->reversed};
        sort_in(f, i);
        return true;
    }
    return false;
}

static void add_piece(finder *f, piece p) {
    if (is_chance(f, &p) || join_neighbour(f, &p) || is_stray_repeat(f, &p)) return;
    HC_PUSH(&f->pieces, p);
    if (!f->pieces.failed) sort_in(f, f->pieces.count - 1);
}

/* Whether a run adds to the pieces so far, in either file. */
static bool is_wanted(const finder *f, const hc_run *run) {
    piece own = piece_of(f, run, run);
    return !is_taken(f, run, run) || is_new(f, &own, true);
}

/* A chain gives way to better pieces that have its place in both files: one that holds it, or a long inversion. */
static void add_chain(finder *f, const hc_run *runs, size_t count) {
    for (const hc_run *low = runs, *high, *end = runs + count; low < end; low = high + 1) {
        high = low;
        if (!is_wanted(f, low)) continue;
        bool held = is_taken(f, low, low);
        while (high + 1 < end && is_wanted(f, high + 1) && is_taken(f, high + held, high + 1) == held) high++;
        add_piece(f, piece_of(f, low, high));
    }
}

static hc_status settle_ends(finder *f, hc_error *error) {
    if (f->pieces.failed) return hc_fail_memory(error);
    for (size_t i = 0; i < f->pieces.count; i++) {
        HC_TRY(look_closer(f, &f->pieces.at[i], error));
        reach_end(f, &f->pieces.at[i], false);
        reach_end(f, &f->pieces.at[i], true);
        sort_in(f, i);
    }
    return HC_OK;
}

static hc_status find_pieces(finder *f, bool *skipped, hc_error *error) {
    f->around.count = f->pieces.count = 0;
    HC_TRY(hc_find_runs(f->sample, f->reference, f->low, f->high, skipped, &f->around, error));
    HC_TRY(hc_mend_runs(f->letters, &f->around));
    HC_TRY(hc_place_short_records(f->letters, f->start, f->end, &f->around));
    hc_runs runs = {0};
    hc_chains chains = {0};
    for (size_t i = 0; i < f->around.count; i++) {
        hc_run run = hc_run_clipped(f->around.at[i], f->start, f->end);
        if (run.length) HC_PUSH(&runs, run);
    }
    hc_status status = runs.failed ? hc_fail_memory(error)
                                   : hc_chain_runs(f->sample, f->reference, HC_ALL_COPIES, &runs, &chains, error);
    for (size_t i = 0; i < chains.count && status == HC_OK; i++)
        add_chain(f, runs.at + chains.at[i].first, chains.at[i].count);
    HC_ARRAY_FREE(&runs);
    HC_ARRAY_FREE(&chains);
    return status == HC_OK ? settle_ends(f, error) : status;
}

/* Whether there is a copy of the interval for each genome that the file's size allows for. That of a file which is
 * well short of one genome says nothing. */
static bool is_complete(const finder *f) {
    uint64_t ours = f->sample->decoder->item.residues, theirs = f->reference->decoder->item.residues, covered = 0;
    for (size_t i = 0; i < f->pieces.count; i++) covered += f->pieces.at[i].end - f->pieces.at[i].start;
    return ours >= theirs / 5 * 4 && covered >= (ours + theirs / 5 * 4) / theirs * (f->end - f->start);
}

static hc_status find(finder *f, hc_error *error) {
    bool skipped;
    if (f->start == f->end) return HC_OK;
    HC_TRY(find_pieces(f, &skipped, error));
    return skipped && !is_complete(f) ? find_pieces(f, NULL, error) : HC_OK;
}

hc_status hc_sample_locus(hc_sample *sample, hc_sample *reference, const hc_region *region, hc_locus_piece **pieces,
                          size_t *count, hc_error *error) {
    *pieces = NULL;
    *count = 0;
    HC_TRY(hc_check_pair(sample, reference, error));
    HC_TRY(hc_sample_check_region(reference, region, error));
    const uint64_t *theirs = &reference->starts.at[region->record];
    finder f = {.sample = sample,
                .reference = reference,
                .letters = hc_letter_pair_new(sample, reference, error),
                .start = theirs[0] + region->start,
                .end = theirs[0] + region->end};
    f.low = f.start - hc_min(FLANK, region->start);
    f.high = hc_min(f.end + FLANK, theirs[1]);
    hc_status status = f.letters ? find(&f, error) : hc_fail_memory(error);
    if (status == HC_OK && !(*pieces = calloc(f.pieces.count + 1, sizeof **pieces))) status = hc_fail_memory(error);
    for (; status == HC_OK && *count < f.pieces.count; ++*count) {
        const piece *p = &f.pieces.at[*count];
        uint64_t origin = bounds_of(&f, p)[0];
        (*pieces)[*count] = (hc_locus_piece){{p->record, p->from - origin, p->to - origin, false},
                                             p->reversed,
                                             p->start - theirs[0],
                                             p->end - theirs[0]};
    }
    HC_ARRAY_FREE(&f.around);
    HC_ARRAY_FREE(&f.pieces);
    free(f.letters);
    return status;
}
