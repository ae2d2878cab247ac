/* The guides of a block are the few trails that between them have most of its junctions and of the ends of its records.
 */
#include "draft/draft.h"

/* Each further guide must bring this many, since a reader has to decode it too. */
#define LEAST_BROUGHT 2
#define MOST_CONTENDERS 256
/* In a large cohort of small genomes, each further guide would soon bring in all the trails of the closure, and a
 * region would take twice as long for a few percent. There a trail has one, from among the nearest donors. */
#define FEW_DONORS 8
#define FEW_BLOCKS 4

typedef struct {
    unsigned donor;
    uint64_t block;
    size_t bits; /* where its set of the block's junctions starts */
    size_t next; /* the block's contender before it, plus one */
} contender;

typedef struct {
    size_t junctions;
    size_t last; /* of its contenders, plus one */
    size_t contenders;
} tally;

typedef struct {
    hc_draft *draft;
    hc_u64s keys;   /* scratch */
    hc_pair *slots; /* a key, and the block above the index of the junction there */
    unsigned slot_bits;
    tally *tallies;
    HC_ARRAY(contender) contenders;
    hc_u64s bits;
} chooser;

static uint64_t mix(uint64_t way) { return hc_scatter(hc_scatter(way, 64) >> 29 ^ way, 64); }

/* The same on either strand. */
static void list_keys(const hc_leg *legs, size_t count, hc_u64s *keys) {
    uint64_t open = 0;
    keys->count = 0;
    for (size_t i = 0; i <= count; i++) {
        bool ends = i == count || legs[i].kind == HC_LEG_CUT;
        if (!ends && legs[i].kind != HC_LEG_COPY) continue;
        uint64_t key = open + (ends ? 0 : mix(hc_leg_exit(&legs[i], true) + 1));
        if (key) HC_PUSH(keys, key);
        open = ends ? 0 : mix(hc_leg_exit(&legs[i], false) + 1);
    }
}

static hc_pair *slot_for(const chooser *c, uint64_t key) {
    size_t at = key >> (64 - c->slot_bits);
    while (c->slots[at].key && c->slots[at].key != key) at = (at + 1) & hc_low_bits(c->slot_bits);
    return &c->slots[at];
}

static hc_status list_own(chooser *c, hc_error *error) {
    hc_draft *draft = c->draft;
    size_t legs = 0;
    for (size_t i = 0; i < draft->blocks.count; i++) legs += draft->blocks.at[i].trace.legs.count + 1;
    c->slot_bits = hc_bit_width(legs) + 1;
    c->slots = calloc((size_t)1 << c->slot_bits, sizeof *c->slots);
    c->tallies = calloc(draft->blocks.count + 1, sizeof *c->tallies);
    if (!c->slots || !c->tallies) return hc_fail_memory(error);
    for (size_t i = 0; i < draft->blocks.count; i++) {
        list_keys(draft->blocks.at[i].trace.legs.at, draft->blocks.at[i].trace.legs.count, &c->keys);
        for (size_t j = 0; j < c->keys.count; j++) *slot_for(c, c->keys.at[j]) = (hc_pair){c->keys.at[j], i << 32 | j};
        c->tallies[i].junctions = c->keys.count;
    }
    return HC_OK;
}

static void note_hit(chooser *c, unsigned donor, uint64_t block, uint64_t hit) {
    tally *own = &c->tallies[hit >> 32];
    const contender *last = own->last ? &c->contenders.at[own->last - 1] : NULL;
    if (!last || last->donor != donor || last->block != block) {
        size_t words = own->junctions / 64 + 1;
        if (own->contenders == MOST_CONTENDERS || !HC_RESERVE(&c->bits, words) || !HC_RESERVE(&c->contenders, 1))
            return;
        last = &c->contenders.at[c->contenders.count];
        c->contenders.at[c->contenders.count++] = (contender){donor, block, c->bits.count, own->last};
        memset(c->bits.at + c->bits.count, 0, words * sizeof(uint64_t));
        c->bits.count += words;
        own->last = c->contenders.count;
        own->contenders++;
    }
    c->bits.at[last->bits + (uint32_t)hit / 64] |= UINT64_C(1) << hit % 64;
}

static hc_status look_at_donor(chooser *c, unsigned donor, hc_error *error) {
    hc_lane *lane;
    HC_TRY(hc_lane_of(c->draft->family, c->draft->leans.at[donor], &lane, error));
    for (size_t block = 0; block < lane->trail_count; block++) {
        const hc_trail *trail;
        if (!lane->trails[block].present) continue;
        HC_TRY(hc_lane_trail(lane, block, &trail, error));
        list_keys(trail->legs, trail->count, &c->keys);
        for (size_t i = 0; i < c->keys.count; i++) {
            const hc_pair *slot = slot_for(c, c->keys.at[i]);
            if (slot->key) note_hit(c, donor, block, slot->value);
        }
    }
    return c->keys.failed || c->bits.failed || c->contenders.failed ? hc_fail_memory(error) : HC_OK;
}

/* Adds the contender that brings most, and takes what it has from all of them. */
static bool add_best(chooser *c, const tally *own, hc_guides *guides) {
    size_t words = own->junctions / 64 + 1, most = 0;
    const contender *best = NULL;
    for (size_t at = own->last; at; at = c->contenders.at[at - 1].next) {
        const contender *next = &c->contenders.at[at - 1];
        size_t count = 0;
        for (size_t i = 0; i < words; i++) count += hc_count_bits(c->bits.at[next->bits + i]);
        if (count >= most) best = next;
        most = hc_max(most, count);
    }
    if (!best || most < (guides->count ? (size_t)LEAST_BROUGHT : 1)) return false;
    guides->at[guides->count].donor = best->donor;
    guides->at[guides->count++].block = best->block;
    for (size_t i = 0; i < words; i++) {
        uint64_t brought = c->bits.at[best->bits + i];
        for (size_t at = own->last; at; at = c->contenders.at[at - 1].next)
            c->bits.at[c->contenders.at[at - 1].bits + i] &= ~brought;
    }
    return true;
}

static hc_status choose(chooser *c, hc_error *error) {
    hc_draft *draft = c->draft;
    bool few = draft->leans.count <= FEW_DONORS || draft->blocks.count > FEW_BLOCKS;
    unsigned most = few ? HC_MOST_GUIDES : 1;
    HC_TRY(list_own(c, error));
    for (unsigned i = 0; i < hc_min(draft->leans.count, few ? UINT8_MAX : FEW_DONORS); i++)
        HC_TRY(look_at_donor(c, i, error));
    for (size_t i = 0; i < draft->blocks.count; i++) {
        hc_guides *guides = &draft->blocks.at[i].guides;
        while (guides->count < most && add_best(c, &c->tallies[i], guides)) continue;
    }
    return HC_OK;
}

/* The one trail of the nearest donor, if both are one block. */
static hc_status find_counterpart(hc_draft *draft, const hc_trail **trail, hc_error *error) {
    hc_lane *lane;
    *trail = NULL;
    HC_TRY(hc_lane_of(draft->family, draft->leans.at[0], &lane, error));
    return draft->blocks.count == 1 && lane->trail_count == 1 && lane->trails->present
               ? hc_lane_trail(lane, 0, trail, error)
               : HC_OK;
}

hc_status hc_draft_choose_guides(hc_draft *draft, hc_error *error) {
    const hc_trail *counterpart;
    hc_draft_block *first = draft->blocks.at;
    for (size_t i = 0; i < draft->blocks.count; i++) draft->blocks.at[i].guides = (hc_guides){0};
    if (!draft->leans.count) return HC_OK;
    HC_TRY(find_counterpart(draft, &counterpart, error));
    bool same = counterpart && counterpart->count == first->trace.legs.count &&
                hc_same_legs(counterpart->legs, first->trace.legs.at, counterpart->count);
    chooser c = {.draft = draft};
    hc_status status = same || (counterpart && draft->leans.count == 1) ? HC_OK : choose(&c, error);
    if (counterpart && !first->guides.count) first->guides = (hc_guides){.count = 1, .same = same};
    HC_ARRAY_FREE(&c.keys);
    HC_ARRAY_FREE(&c.contenders);
    HC_ARRAY_FREE(&c.bits);
    free(c.slots);
    free(c.tallies);
    return status;
}
