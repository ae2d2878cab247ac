/* The encoder's choice among the ways to tell a copy, by rough prices in bits. */
#include "lane/legs.h"

#define OTHER_GUIDE_BITS 4U
#define RECENT_BITS 3
/* What it takes to tell the next entry afresh, and to say that a record ends. */
#define JUNCTION_BITS 20
#define ENDING_BITS 2
/* What a guide's entry is worth, since the exit is then expected. */
#define SPOT_BITS 3U
#define MOST_EQUALS 8

static unsigned shift_bits(uint64_t a, uint64_t b) { return a == b ? 0 : 2 + hc_bit_width(hc_distance(a, b)) * 5 / 4; }

static bool same_strand(uint64_t a, uint64_t b) {
    return hc_way_reversed(a) == hc_way_reversed(b) && hc_owner_of(hc_way_address(a)) == hc_owner_of(hc_way_address(b));
}

/* Whether the legs after the one in hand are those that the guide has after the spot. */
static bool goes_on(const hc_leg_walk *w, unsigned guide, hc_spot spot) {
    for (size_t at = w->at + 1;; at++) {
        const hc_leg *ours = at < w->legs->count ? &w->legs->at[at] : NULL;
        hc_leg theirs;
        bool ends = !hc_next_of_guide(w->with->guides[guide], &spot, &theirs) || theirs.kind == HC_LEG_CUT;
        if (ends || !ours || ours->kind != theirs.kind) return ends && (!ours || ours->kind == HC_LEG_CUT);
        if (ours->kind == HC_LEG_COPY) return hc_leg_entry(ours, false) == hc_leg_entry(&theirs, spot.backward);
        if (ours->at != theirs.at || ours->span != theirs.span) return false;
    }
}

hc_exit_choice hc_choose_exit(const hc_leg_walk *w) {
    const hc_leg *leg = &w->legs->at[w->at];
    uint64_t entry = hc_leg_entry(leg, false), exit = hc_leg_exit(leg, false);
    if (w->spot.known && hc_leg_exit(&w->with->guides[w->guide]->legs[w->spot.leg], w->spot.backward) == exit &&
        goes_on(w, w->guide, w->spot))
        return (hc_exit_choice){.follows = true};
    hc_exit_choice best = {0};
    int least = (int)hc_bit_width(leg->span) + 3;
    for (unsigned guide = 0; guide < w->with->guide_count; guide++) {
        const hc_exits *exits = w->exits[guide];
        size_t first = hc_lower_bound(exits->at, exits->count, sizeof(hc_pair), entry);
        size_t middle = first + hc_lower_bound(exits->at + first, exits->count - first, sizeof(hc_pair), exit);
        for (size_t i = middle - (middle > first); i < hc_min(middle + MOST_EQUALS, exits->count); i++) {
            const hc_pair *near = &exits->at[i];
            if (!same_strand(near->key, exit)) continue;
            bool same = near->key == exit && goes_on(w, guide, hc_spot_of(near));
            int bits = (int)((guide != w->guide) * OTHER_GUIDE_BITS + hc_bit_width(i - first) * 3 / 2 +
                             shift_bits(near->key, exit));
            if (same) bits -= near->value & HC_EXIT_ENDS_RECORD ? ENDING_BITS : JUNCTION_BITS;
            if (bits < least) best = (hc_exit_choice){false, true, same, guide, i};
            if (bits < least) least = bits;
            if (near->key > exit) break;
        }
    }
    return best;
}

/* The first of a guide's exits, or of its ends, that is not below `way`. */
static size_t find_exit(const hc_exits *exits, bool among_ends, uint64_t way) {
    size_t at = hc_lower_bound(exits->at, exits->count, sizeof(hc_pair), way), low = 0, high = exits->end_count;
    while (among_ends && low < high) {
        size_t middle = (low + high) / 2;
        if (exits->ends[middle] < at) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return among_ends ? low : at;
}

static void try_guides(const hc_leg_walk *w, uint64_t entry, uint64_t exit, hc_entry_choice *best, unsigned least) {
    bool begins = hc_walk_begins_record(w);
    for (unsigned guide = 0; guide < w->with->guide_count; guide++) {
        const hc_exits *exits = w->exits[guide];
        size_t count = begins ? exits->end_count : exits->count, middle = find_exit(exits, begins, ~entry);
        for (size_t i = middle - (middle > 0); i < hc_min(middle + MOST_EQUALS, count); i++) {
            const hc_pair *near = &exits->at[begins ? exits->ends[i] : i];
            if (!same_strand(~near->key, entry)) continue;
            hc_spot spot = hc_spot_of(near);
            bool leads = hc_leg_exit(&w->with->guides[guide]->legs[spot.leg], !spot.backward) == exit;
            unsigned bits = (guide != w->guide) * OTHER_GUIDE_BITS + hc_bit_width(count) +
                            shift_bits(~near->key, entry) + !leads * SPOT_BITS;
            if (bits < least) *best = (hc_entry_choice){HC_ENTRY_GUIDED, guide, i};
            if (bits < least) least = bits;
            if (near->key > ~entry) break;
        }
    }
}

hc_entry_choice hc_choose_entry(const hc_leg_walk *w) {
    const hc_leg *leg = &w->legs->at[w->at];
    uint64_t entry = hc_leg_entry(leg, false), at = hc_way_address(entry), owner = hc_owner_of(at);
    if (w->record.known && hc_leg_entry(&w->with->guides[w->guide]->legs[w->record.leg], w->record.backward) == entry)
        return (hc_entry_choice){.kind = HC_ENTRY_NEXT};
    if (entry == w->own_next) return (hc_entry_choice){.kind = HC_ENTRY_OWN};
    hc_entry_choice best = {.kind = HC_ENTRY_FAR};
    unsigned least =
        SPOT_BITS + (owner ? 14 + hc_bit_width(at - hc_origin_of(owner)) : 1 + hc_bit_width(w->with->family->size));
    for (unsigned i = 0; i < w->recent_count; i++) {
        uint64_t from = hc_way_address(w->recent[i]);
        unsigned bits = SPOT_BITS + RECENT_BITS + hc_bit_width(i) + hc_bit_width(hc_distance(at, from));
        if (hc_owner_of(from) != owner || bits >= least) continue;
        best = (hc_entry_choice){HC_ENTRY_RECENT, 0, i};
        least = bits;
    }
    try_guides(w, entry, hc_leg_exit(leg, false), &best, least);
    return best;
}
