#include "align/query.h"

#include "diff/seed.h"

/* A known base scores 1, less this if it differs. */
#define MISMATCH_COST 4
/* A diagonal ends once it has lost so much since its best point, and is taken only if it scores so much. */
#define GIVE_UP 32
#define LEAST_SCORE 24
/* Indels up to this long are found without a seed, which takes many known bases in a row. */
#define MOST_SHIFT 32

/* One of the bases that an IUPAC code stands for. */
static unsigned guess_for(uint32_t letter) {
    switch (letter | 0x20) {
    case 'y':
    case 's':
    case 'b': return 1;
    case 'k': return 2;
    default: return 0;
    }
}

hc_status hc_query_of(hc_query *query, hc_cpu cpu, const hc_sequence *sequence, hc_error *error) {
    uint64_t done = 0;
    *query = (hc_query){.bases = hc_bases_strand(&sequence->symbols)};
    if (!sequence->holes.count) return HC_OK;
    for (const hc_hole *hole = sequence->holes.at; hole != HC_END(&sequence->holes); done = hole++->at) {
        hc_bases_copy(cpu, &query->guessed, query->bases, done, hole->at - done);
        HC_PUSH(&query->holes, (hc_hole){query->guessed.count, hole->length, hole->letter});
        hc_bases_repeat(&query->guessed, guess_for(hole->letter), hole->length);
    }
    hc_bases_copy(cpu, &query->guessed, query->bases, done, query->bases.count - done);
    query->bases = hc_bases_strand(&query->guessed);
    return query->holes.failed ? hc_fail_memory(error) : hc_buffer_status(&query->guessed.bytes, error);
}

typedef struct {
    hc_query *query;
    hc_bases known; /* 1 for each base that is, and 0 for each of a hole */
    int64_t score;
} imputer;

/* Where the query and a track are read in step, as far as `end` of the former. Going back, all are flipped. */
typedef struct {
    hc_track track;
    bool back;
    uint64_t query;
    uint64_t target;
    uint64_t end;
} diagonal;

static hc_strand turned(hc_strand strand, bool back) { return back ? hc_strand_flipped(strand) : strand; }

/* The best score from its start on, and the bases that it takes to get there. */
static int64_t measure(const imputer *m, const diagonal *d, uint64_t *length) {
    hc_strand ours = turned(m->query->bases, d->back), theirs = turned(hc_track_strand(&d->track), d->back),
              known = turned(hc_bases_strand(&m->known), d->back);
    uint64_t room =
        d->query < d->end && d->target < theirs.count ? hc_min(d->end - d->query, theirs.count - d->target) : 0;
    int64_t score = 0, best = 0;
    *length = 0;
    for (uint64_t done = 0; done < room && score > best - GIVE_UP; done += HC_WORD_BASES) {
        uint64_t word = hc_strand_word(known, d->query + done),
                 sure = (d->back ? ~word : word) & HC_EVERY_BASE & hc_low_bits(2 * (room - done)),
                 wrong = sure & hc_word_mismatches(hc_strand_word(ours, d->query + done),
                                                   hc_strand_word(theirs, d->target + done));
        int64_t whole = (int64_t)hc_count_bits(sure) - MISMATCH_COST * (int64_t)hc_count_bits(wrong);
        uint64_t counted = whole > 0 ? sure : sure & (wrong - 1) & ~wrong;
        int64_t gain = whole > 0 ? whole : (int64_t)hc_count_bits(counted);
        if (counted && score + gain > best) {
            best = score + gain;
            *length = done + (hc_bit_width(counted) + 1) / 2;
        }
        score += whole;
    }
    return best;
}

static void fill(imputer *m, const diagonal *d, uint64_t length) {
    hc_query *query = m->query;
    hc_strand theirs = hc_track_strand(&d->track);
    uint64_t start = d->back ? query->bases.count - d->query - length : d->query,
             shift = (d->back ? theirs.count - d->target - length : d->target) - start;
    uint8_t *data = query->guessed.bytes.data;
    for (size_t i = hc_lower_bound(query->holes.at, query->holes.count, sizeof(hc_hole), start);
         i < query->holes.count && query->holes.at[i].at + query->holes.at[i].length <= start + length; i++) {
        query->bridged[i] = true;
        for (uint64_t at = query->holes.at[i].at, end = at + query->holes.at[i].length; at < end; at++)
            data[at / 4] ^= (uint8_t)((hc_packed_base(data, at) ^ hc_strand_base(theirs, at + shift)) << at % 4 * 2);
    }
}

/* Moves along it, and along those that a short indel leads to. Turn 1 tries the diagonal itself. After that, even turns
 * skip bases of the track and odd ones bases of the query, one more each time, and any success starts again at 2. */
static void follow(imputer *m, diagonal *d) {
    for (unsigned turn = 1; turn <= 2 * MOST_SHIFT + 1; turn++) {
        diagonal next = *d;
        uint64_t length;
        *(turn % 2 ? &next.query : &next.target) += turn / 2;
        int64_t score = measure(m, &next, &length);
        if (score < (turn == 1 ? 1 : LEAST_SCORE)) continue;
        fill(m, &next, length);
        m->score += score - (turn == 1 ? 0 : LEAST_SCORE);
        *d = (diagonal){next.track, next.back, next.query + length, next.target + length, next.end};
        turn = 1;
    }
}

/* Returns how far it got. */
static uint64_t follow_seed(imputer *m, const hc_seed *seed, uint64_t floor, uint64_t end) {
    uint64_t count = m->query->bases.count;
    diagonal ahead = {seed->track, false, seed->query, seed->target, end},
             behind = {seed->track, true, count - seed->query, seed->track.part.bases.count - seed->target,
                       count - floor};
    m->score -= LEAST_SCORE;
    follow(m, &behind);
    follow(m, &ahead);
    return ahead.query;
}

static hc_status mark_known(imputer *m, hc_error *error) {
    hc_query *query = m->query;
    for (const hc_hole *hole = query->holes.at; hole != HC_END(&query->holes); hole++) {
        hc_bases_repeat(&m->known, 1, hole->at - m->known.count);
        hc_bases_repeat(&m->known, 0, hole->length);
    }
    hc_bases_repeat(&m->known, 1, query->bases.count - m->known.count);
    if (!query->bridged) query->bridged = calloc(query->holes.count + 1, sizeof *query->bridged);
    return query->bridged && m->known.bytes.data ? hc_buffer_status(&m->known.bytes, error) : hc_fail_memory(error);
}

hc_status hc_query_impute(hc_query *query, const hc_aligner *aligner, uint64_t start, uint64_t end, int64_t *score,
                          hc_error *error) {
    imputer m = {.query = query};
    *score = 0;
    if (start >= end) return HC_OK;
    hc_status status = mark_known(&m, error);
    hc_search search = {aligner->cpu, &aligner->pool->source, {query->bases.data, end, false}, true};
    /* A consensus has the positions of its reference, and may have too few bases for any seed. */
    diagonal first = {.query = start, .target = start, .end = end};
    uint64_t length;
    if (status == HC_OK && hc_pool_part(aligner->pool, 0, &first.track.part) &&
        measure(&m, &first, &length) >= LEAST_SCORE)
        follow(&m, &first);
    hc_seed seed;
    for (uint64_t floor = first.query, at = floor;
         status == HC_OK && hc_seed_next(&search, &(hc_route){0}, floor, &at, &seed); at = hc_max(at, floor))
        floor = follow_seed(&m, &seed, floor, end);
    hc_buffer_free(&m.known.bytes);
    *score = m.score;
    return status;
}

void hc_query_free(hc_query *query) {
    HC_ARRAY_FREE(&query->holes);
    hc_buffer_free(&query->guessed.bytes);
    free(query->bridged);
    *query = (hc_query){0};
}
