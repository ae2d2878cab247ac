/* One pass from left to right. A copy can read only literals, so a family of repeats would lean for ever on its first
 * member, however far it drifts. Hence the matcher counts how often it has paid for the same edit, and leaves a repeat
 * as literals, for later ones to copy, once its edits have cost as much as that would. */
#include "codecs/tiles/match.h"

#include "codecs/tiles/align.h"
#include "codecs/tiles/seeds.h"

/* A copy must save this many bits: it takes time to decode its source, and it cannot be a source itself. */
#define LEAST_GAIN 72
/* The copy that is found first has to stand against this many others, from seeds this near. */
#define RIVALS 4
#define RIVAL_REACH 256
/* After a seed that leads to no copy, those of so many bases are not tried. */
#define FAILURE_SKIP 32
/* Seeds whose diagonals are this close are taken to be of the same copy. */
#define SAME_DIAGONAL 24
#define PREFETCH_SEEDS 24
#define NO_RENEWAL UINT64_MAX
/* What a copy takes beside its place and its edits, and what an edit takes, in bits. */
#define COPY_BITS 10
#define EDIT_BITS 6
/* What it takes to start afresh where a copy ends. */
#define RESTART_BITS 30

typedef struct {
    hc_tile_copy copy;
    uint64_t lowest, span; /* of the literals that it reads */
    int64_t gain;          /* in bits */
    hc_tile_edits edits;
} candidate;

typedef struct {
    hc_cpu cpu;
    hc_bases *literals;
    hc_seed_table table;
    uint8_t *paid; /* by a hash of the word around an edit: how often */
    unsigned paid_bits;
    hc_u64s spots;
    uint8_t *is_source;

    hc_buffer padded; /* the tile, where words can be read past its end */
    hc_strand tile;
    hc_tile_seed *seeds;
    size_t seed_count;
    uint64_t pending;    /* where the run of literals starts in the tile */
    uint64_t run_source; /* and among the literals */
    uint64_t decided;    /* no copy may start before this in the tile */
    uint64_t unsought;   /* nor is a seed followed up before this */
    uint64_t renewal;    /* where the literals of the last verdict start, if it was to renew */
    hc_tile_script script;
    hc_tile_edits backwards, forwards;
    candidate best, tried;
} matcher;

/* Where a base of the tile falls among the literals, if no copy comes before it. */
static uint64_t place_of(const matcher *m, uint64_t at) { return m->run_source + at - m->pending; }

/* Makes the literals end just before a base of the tile, by adding some or taking some back. */
static void settle_literals(matcher *m, uint64_t at) {
    hc_bases *literals = m->literals;
    uint64_t count = place_of(m, at);
    if (count >= literals->count) {
        hc_bases_copy(m->cpu, literals, m->tile, at - (count - literals->count), count - literals->count);
        return;
    }
    literals->count = count;
    literals->bytes.size = hc_packed_size(count);
    literals->bytes.data[count / 4] &= (uint8_t)hc_low_bits(count % 4 * 2);
}

static bool seed_is_there(const matcher *m, uint64_t at, uint64_t place, bool reversed) {
    uint64_t length = m->table.length, count = m->literals->count;
    if (place + length > count) return false;
    hc_strand source = {m->literals->bytes.data, count, reversed};
    uint64_t word = hc_strand_word(source, reversed ? count - place - length : place);
    return ((word ^ hc_packed_word(m->tile.data, at)) & hc_low_bits(2 * length)) == 0;
}

/* Grows a seed both ways, and makes it the best candidate if it is. A copy may not read what it replaces. */
static void try_seed(matcher *m, uint64_t at, uint64_t place, bool reversed) {
    const uint8_t *data = m->literals->bytes.data;
    uint64_t beyond = place + m->table.length, spare = hc_min(place_of(m, at), m->literals->count) - beyond;
    uint64_t room = hc_min(at - m->decided, reversed ? (place_of(m, at) - beyond) / 2 : place_of(m, at) - beyond);
    hc_strand before = {m->tile.data + (at - room + 3) / 4, 0, true};
    if (room > at % 4) before.count = at - (at - room + 3) / 4 * 4;
    hc_strand behind = {data, reversed ? beyond + hc_min(spare, room) : place, !reversed};
    m->backwards.count = m->forwards.count = m->tried.edits.count = 0;
    hc_tile_reach back = hc_tile_extend(before, 0, behind, reversed ? beyond : 0, &m->backwards);

    uint64_t usable = hc_min(place_of(m, at - back.bases), m->literals->count);
    hc_strand ahead = {data, reversed ? beyond : usable, reversed};
    hc_tile_reach on = hc_tile_extend(m->tile, at, ahead, reversed ? 0 : place, &m->forwards);
    if (back.score + on.score < HC_SCORE_BIT * (m->best.gain + COPY_BITS + hc_bit_width(usable)) * 3 / 4) return;

    candidate *c = &m->tried;
    c->span = back.sources + on.sources;
    c->lowest = reversed ? beyond - on.sources : place - back.sources;
    c->copy = (hc_tile_copy){(uint32_t)(at - back.bases), (uint32_t)(at + on.bases),
                             reversed ? c->lowest + c->span - 1 : c->lowest, reversed, 0};
    hc_tile_join(&m->backwards, &m->forwards, &c->edits);
    if (c->edits.failed) return;
    unsigned low_bits;
    c->gain = (int64_t)((back.bases + on.bases) * HC_SCORE_BASE / HC_SCORE_BIT) -
              (int64_t)(hc_tile_edits_cost(c->edits.at, &low_bits) + COPY_BITS + hc_bit_width(usable));
    if (c->gain <= m->best.gain) return;
    candidate spent = m->best;
    m->best = *c;
    *c = spent;
}

/* Whether a copy pays, from seed `first` or one soon after it. If so it is the best candidate. */
static bool find_copy(matcher *m, size_t first) {
    uint64_t diagonals[RIVALS + 1], reach = m->seeds[first].at + RIVAL_REACH;
    size_t tried = 0;
    m->best.gain = LEAST_GAIN;
    m->best.copy.end = m->seeds[first].at + 1;
    for (size_t i = first; i < m->seed_count && tried <= RIVALS && m->seeds[i].at < hc_min(reach, m->best.copy.end);
         i++) {
        uint64_t at = m->seeds[i].at, place;
        bool reversed, is_new = true;
        if (!hc_seed_find(&m->table, m->seeds[i], &place, &reversed)) continue;
        uint64_t diagonal = reversed ? (UINT64_C(1) << 40) + place + at : place + HC_TILE_BASES - at;
        for (size_t j = 0; j < tried; j++) is_new &= hc_distance(diagonals[j], diagonal) > SAME_DIAGONAL;
        if (!is_new || !seed_is_there(m, at, place, reversed)) continue;
        diagonals[tried++] = diagonal;
        try_seed(m, at, place, reversed);
    }
    return m->best.gain > LEAST_GAIN;
}

static void add_spot(matcher *m, uint64_t at) {
    if (at < HC_WORD_BASES / 2 || at + HC_WORD_BASES / 2 > m->tile.count) return;
    uint64_t word = hc_packed_word(m->tile.data, at - HC_WORD_BASES / 2);
    HC_PUSH(&m->spots, hc_scatter(word, m->paid_bits));
}

typedef enum {
    COPY,
    RENEW,   /* literals, which take the place of their source as what later seeds find */
    LENGTHEN /* literals, which may carry on where a short source ends, as in a tandem repeat */
} verdict;

/* What had best become of the best candidate. */
static verdict judge(matcher *m) {
    const candidate *c = &m->best;
    m->spots.count = 0;
    uint64_t at = c->copy.start, for_edits = 0, for_ends = 0;
    for (const hc_tile_edit *edit = c->edits.at; edit->kind != HC_TILE_END; edit++) {
        at += edit->gap;
        add_spot(m, at);
        at += edit->kind == HC_TILE_INSERT ? edit->length : !edit->length;
    }
    size_t edits = m->spots.count;
    add_spot(m, c->copy.end);
    for (size_t i = 0; i < edits; i++) for_edits += (uint64_t)EDIT_BITS * m->paid[m->spots.at[i]];
    if (m->spots.count > edits) for_ends = (uint64_t)RESTART_BITS * m->paid[m->spots.at[edits]];
    bool is_due = for_edits + for_ends > (uint64_t)c->gain;
    for (size_t i = 0; i < m->spots.count; i++) {
        uint8_t *paid = &m->paid[m->spots.at[i]];
        *paid = is_due ? 0 : (uint8_t)(*paid + (*paid < UINT8_MAX));
    }
    if (!is_due) return COPY;
    return for_ends > for_edits && c->lowest + c->span == place_of(m, c->copy.start) ? LENGTHEN : RENEW;
}

static void take_copy(matcher *m) {
    candidate *c = &m->best;
    settle_literals(m, c->copy.start);
    m->run_source = place_of(m, c->copy.start);
    m->pending = c->copy.end;
    c->copy.first_edit = m->script.edits.count;
    HC_PUSH(&m->script.copies, c->copy);
    for (size_t i = 0; i < c->edits.count; i++) HC_PUSH(&m->script.edits, c->edits.at[i]);
    for (uint64_t strip = c->lowest / HC_STRIP_BASES; strip * HC_STRIP_BASES < c->lowest + c->span; strip++)
        m->is_source[strip] = 1;
}

static void follow_seed(matcher *m, size_t index) {
    settle_literals(m, m->seeds[index].at);
    m->unsought = m->seeds[index].at + FAILURE_SKIP;
    if (!find_copy(m, index)) return;
    verdict chosen = judge(m);
    m->unsought = m->decided = m->best.copy.end;
    m->renewal = chosen == RENEW ? place_of(m, m->best.copy.start) : NO_RENEWAL;
    if (chosen == COPY) take_copy(m);
}

static void match_tile(matcher *m) {
    m->seed_count = hc_seeds_list(&m->table, m->tile, m->seeds);
    m->script.copies.count = m->script.edits.count = m->pending = m->decided = m->unsought = 0;
    m->run_source = m->literals->count;
    for (size_t i = 0; i < m->seed_count; i++) {
        if (i + PREFETCH_SEEDS < m->seed_count) __builtin_prefetch(&m->table.slots[m->seeds[i + PREFETCH_SEEDS].slot]);
        hc_tile_seed seed = m->seeds[i];
        if (seed.at < m->decided && m->renewal == NO_RENEWAL) continue;
        uint64_t place;
        bool reversed, found = hc_seed_find(&m->table, seed, &place, &reversed);
        if (found && seed.at >= m->unsought) follow_seed(m, i);
        /* Of a seed that recurs within a renewal, the first has the most to copy after it. */
        if (seed.at >= m->decided || (m->renewal != NO_RENEWAL && !(found && place >= m->renewal)))
            hc_seed_enter(&m->table, seed, place_of(m, seed.at));
    }
    settle_literals(m, m->tile.count);
}

static bool match_tiles(matcher *m, hc_strand bases, hc_tile_head *head, hc_buffer *scripts) {
    for (size_t i = 0; i < head->tile_count; i++) {
        m->padded.size = 0;
        hc_buffer_append(&m->padded, bases.data + i * HC_TILE_BYTES, hc_packed_size(hc_tile_size(head, i)));
        if (m->padded.failed) return false;
        m->tile = (hc_strand){m->padded.data, hc_tile_size(head, i), false};
        match_tile(m);
        if (m->script.copies.failed || m->script.edits.failed || m->literals->bytes.failed) return false;
        hc_tile_script_write(&m->script, m->tile, m->literals->count, scripts);
        head->tiles[i + 1] = (hc_tile_entry){scripts->size, m->literals->count, 0};
    }
    if (scripts->failed || m->spots.failed || m->backwards.failed || m->forwards.failed || m->tried.edits.failed ||
        !hc_head_make_strips(head))
        return false;
    memcpy(head->is_source, m->is_source, head->strip_count);
    return true;
}

hc_status hc_tiles_match(hc_cpu cpu, hc_strand bases, hc_tile_head *head, hc_bases *literals, hc_buffer *scripts,
                         hc_error *error) {
    matcher m = {.cpu = cpu, .literals = literals};
    m.paid_bits = (unsigned)hc_clamp((int)hc_bit_width(bases.count) - 2, 4, 22);
    m.paid = calloc((size_t)1 << m.paid_bits, 1);
    m.is_source = calloc(bases.count / HC_STRIP_BASES + 1, 1);
    m.seeds = hc_allocate(hc_min(bases.count, HC_TILE_BASES), sizeof *m.seeds);
    bool done = m.paid && m.is_source && m.seeds && hc_seed_table_make(&m.table, bases.count) &&
                hc_buffer_reserve(&literals->bytes, hc_packed_size(bases.count) + 16) &&
                hc_head_make_tiles(head, bases.count) && match_tiles(&m, bases, head, scripts);
    void *held[] = {m.padded.data,  m.paid,        m.is_source,        m.seeds,
                    m.table.slots,  m.spots.at,    m.script.copies.at, m.script.edits.at,
                    m.backwards.at, m.forwards.at, m.best.edits.at,    m.tried.edits.at};
    for (size_t i = 0; i < HC_COUNT_OF(held); i++) free(held[i]);
    return done ? HC_OK : hc_fail_memory(error);
}
