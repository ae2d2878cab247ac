#include "draft/pile.h"

#define MOST_NEEDED 128
/* The first and the last pane to have each of a pane's words get a vote, the greater the rarer it is. Of those with the
 * most, and the few just below, so many are compared with it, and so many of the nearest may lend. */
#define FULL_VOTE 65536
#define JUST_BELOW 4
#define MOST_COMPARED 48
#define MOST_CHOSEN 24
#define MOST_TABLE_BITS 20

hc_status hc_pile_start(hc_pile *pile, const hc_draft_pane *panes, size_t count, hc_error *error) {
    uint64_t words = 0;
    *pile = (hc_pile){panes, calloc(count, sizeof(hc_piled)), .count = count};
    if (!pile->piled) return hc_fail_memory(error);
    if (count <= HC_MOST_LENDERS) return HC_OK;
    for (size_t i = 0; i < count * HC_LISTS; i++) words += panes[i / HC_LISTS].wishes[i % HC_LISTS].words.count;
    pile->bits = (unsigned)hc_min(hc_bit_width(words) + 1, MOST_TABLE_BITS);
    pile->holders = calloc((size_t)1 << pile->bits, sizeof *pile->holders);
    return pile->holders ? HC_OK : hc_fail_memory(error);
}

static hc_word_holders *holders_of(const hc_pile *pile, uint64_t word) {
    return &pile->holders[hc_scatter(word ^ word >> 32, pile->bits)];
}

static void vote(hc_pile *pile, uint32_t place, uint64_t weight) {
    if (!pile->piled[place].votes) HC_PUSH(&pile->voted, (hc_pair){0, place});
    pile->piled[place].votes += weight;
}

/* Leaves in `voted` the likeliest, the nearest first. */
static bool rank(hc_pile *pile, uint32_t place) {
    const hc_wish *wishes = pile->panes[place].wishes;
    pile->voted.count = 0;
    for (uint32_t i = 1; i <= JUST_BELOW; i++) vote(pile, place - i, FULL_VOTE);
    for (unsigned list = 0; list < HC_LISTS; list++) {
        for (const uint64_t *word = wishes[list].words.at; *word != HC_NO_WORD; word++) {
            const hc_word_holders *holders = holders_of(pile, *word);
            if (holders->word != *word) continue;
            vote(pile, holders->first, FULL_VOTE / holders->count + 1);
            vote(pile, holders->last, FULL_VOTE / holders->count + 1);
        }
    }
    if (pile->voted.failed || !HC_RESERVE(&pile->voted, pile->voted.count)) return false;
    for (hc_pair *one = pile->voted.at; one != HC_END(&pile->voted); one++) {
        one->key = UINT64_MAX - pile->piled[one->value].votes;
        pile->piled[one->value].votes = 0;
    }
    hc_sort_pairs(pile->voted.at, HC_END(&pile->voted), pile->voted.count);
    pile->voted.count = hc_min(pile->voted.count, MOST_COMPARED);
    for (hc_pair *one = pile->voted.at; one != HC_END(&pile->voted); one++) {
        one->key = 0;
        for (unsigned list = 0; list < HC_LISTS; list++)
            one->key += hc_list_distance(&wishes[list], list == HC_MASKS, pile->piled[one->value].pane.lists[list],
                                         UINT32_MAX / 2);
    }
    hc_sort_pairs(pile->voted.at, HC_END(&pile->voted), pile->voted.count);
    return true;
}

static size_t count_unmarked(const hc_pile *pile, const hc_u32s *needs) {
    size_t count = 0;
    for (size_t i = 0; i < needs->count; i++) count += pile->piled[needs->at[i]].mark != pile->marks;
    return count;
}

/* Appends to `news`, unless that is NULL, those that had no mark. */
static void mark(hc_pile *pile, const hc_u32s *needs, hc_u32s *news) {
    for (size_t i = 0; i < needs->count; i++) {
        if (news && pile->piled[needs->at[i]].mark != pile->marks) HC_PUSH(news, needs->at[i]);
        pile->piled[needs->at[i]].mark = pile->marks;
    }
}

hc_status hc_pile_choose_lenders(hc_pile *pile, uint32_t place, hc_error *error) {
    pile->lenders.count = pile->voted.count = 0;
    for (uint32_t below = place; place < HC_MOST_LENDERS && below--;) HC_PUSH(&pile->lenders, below);
    if (place >= HC_MOST_LENDERS && !rank(pile, place)) return hc_fail_memory(error);
    pile->marks++;
    for (size_t i = 0, needed = 1; i < pile->voted.count && pile->lenders.count < MOST_CHOSEN; i++) {
        const hc_u32s *needs = &pile->piled[pile->voted.at[i].value].needs;
        size_t more = count_unmarked(pile, needs);
        if (needed + more > MOST_NEEDED) continue;
        needed += more;
        mark(pile, needs, NULL);
        HC_PUSH(&pile->lenders, (uint32_t)pile->voted.at[i].value);
    }
    return pile->lenders.failed ? hc_fail_memory(error) : HC_OK;
}

static void add_words(hc_pile *pile, uint32_t place, hc_words words) {
    for (const uint64_t *word = words.at; *word != HC_NO_WORD; word++) {
        hc_word_holders *holders = holders_of(pile, *word);
        if (holders->word != *word) *holders = (hc_word_holders){*word, place, place, 0};
        holders->last = place;
        holders->count++;
    }
}

hc_status hc_pile_add(hc_pile *pile, uint32_t place, hc_error *error) {
    const hc_draft_pane *pane = &pile->panes[place];
    hc_u32s *needs = &pile->piled[place].needs;
    if (!pile->holders) return HC_OK;
    pile->marks++;
    for (size_t i = 0; i < pile->lenders.count; i++) {
        hc_lead lead = hc_lead_below(pane->layer - pile->panes[pile->lenders.at[i]].layer);
        if (hc_steps_use(&pane->ops, lead)) mark(pile, &pile->piled[pile->lenders.at[i]].needs, needs);
    }
    HC_PUSH(needs, place);
    for (unsigned list = 0; list < HC_LISTS; list++) add_words(pile, place, pane->wishes[list].words);
    return needs->failed ? hc_fail_memory(error) : HC_OK;
}

void hc_pile_free(hc_pile *pile) {
    for (size_t i = 0; pile->piled && i < pile->count; i++) {
        for (unsigned list = 0; list < HC_LISTS; list++) HC_ARRAY_FREE(&pile->piled[i].own[list]);
        HC_ARRAY_FREE(&pile->piled[i].needs);
    }
    free(pile->piled);
    free(pile->holders);
    HC_ARRAY_FREE(&pile->voted);
    HC_ARRAY_FREE(&pile->lenders);
}
