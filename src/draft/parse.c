/* At each difference from the list that is being followed, every other list that is right there runs a race: the one
 * that stays right for longest is followed on. A word that no list has stops them all alike, so the race goes on past
 * those. Fewest steps is not quite fewest bits, so rough prices settle what is close. */
#include "draft/parse.h"

/* A race goes past at most so many words that no list has. */
#define MOST_PASSED_OVER 24
/* The words in a line of the processor's cache, and the most of a list that are fetched ahead. */
#define WORDS_PER_LINE 8
#define MOST_FETCHED 4096
/* Prices in bits, beside those of the counts and distances. */
#define FRESH_BITS 1
#define DROP_BITS 3
#define LEAD_BITS 6
#define RETURN_BITS 3
#define FRESH_MASK_BITS 9
#define ALTER_BITS 6
#define INDEL_BITS 5
/* What a lead saves later by staying right for longer. */
#define FURTHER_BITS 8
/* What hc_list_distance() counts for a word that only the list has. */
#define SURPLUS_EDIT_BITS 7
#define SURPLUS_MASK_BITS 4

enum { UNKNOWN, PRIVATE, SHARED };

/* The first of the wish's ranges that ends after a position. */
static size_t range_after(const hc_wish *wish, uint64_t position) {
    size_t low = 0;
    for (size_t count = wish->range_count; count;) {
        size_t half = count / 2;
        bool before = wish->ranges[low + half].end <= position;
        low += before ? half + 1 : 0;
        count = before ? count - half - 1 : half;
    }
    return low;
}

uint64_t hc_next_difference(const hc_wish *wish, const uint64_t **wished, const uint64_t **list) {
    const uint64_t *ours = *wished, *theirs = *list;
    for (;;) {
        while (*ours == *theirs && *ours != HC_NO_WORD) ours++, theirs++;
        if (*ours <= *theirs) break;
        size_t range = range_after(wish, hc_word_position(*theirs));
        uint64_t next = range < wish->range_count ? hc_word_from(wish->ranges[range].start) : HC_NO_WORD;
        if (*theirs >= next) break;
        while (*theirs < next) theirs++;
    }
    *wished = ours;
    *list = theirs;
    return hc_min(*ours, *theirs);
}

static unsigned mask_shift_bits(uint64_t a, uint64_t b) {
    uint64_t start = hc_distance(hc_word_position(a), hc_word_position(b));
    uint64_t end = hc_distance(hc_word_position(a) + hc_mask_length(a), hc_word_position(b) + hc_mask_length(b));
    return (hc_bit_width(start) + hc_bit_width(end)) * 5 / 4;
}

/* Whether one mask is cheaper told as a change to another. */
static bool is_like(uint64_t word, uint64_t like) {
    return word != HC_NO_WORD && like != HC_NO_WORD && hc_mask_covers(word) &&
           hc_mask_letter(word) == hc_mask_letter(like) &&
           hc_word_position(word) <= hc_word_position(like) + hc_mask_length(like) &&
           hc_word_position(like) <= hc_word_position(word) + hc_mask_length(word);
}

unsigned hc_list_distance(const hc_wish *wish, bool masks, hc_words list, unsigned limit) {
    const uint64_t *wished = wish->words.at, *theirs = list.at;
    unsigned bits = 0;
    for (uint64_t word; bits < limit && (word = hc_next_difference(wish, &wished, &theirs)) != HC_NO_WORD;) {
        if (masks && is_like(*wished, *theirs)) {
            bits += ALTER_BITS + mask_shift_bits(*wished++, *theirs++);
        } else if (*wished == word) {
            bits += HC_LACKING_BITS +
                    (masks ? hc_bit_width(hc_mask_length(word)) : 2U * (unsigned)hc_max(hc_word_inserted(word), 1) - 2);
            wished++;
        } else {
            bits += masks ? SURPLUS_MASK_BITS : SURPLUS_EDIT_BITS;
            theirs++;
        }
    }
    return (unsigned)hc_min(bits, limit);
}

typedef struct {
    const hc_wish *wish;
    bool masks;
    hc_offer *offers;
    size_t count;
    uint8_t *kinds;    /* of each wished word */
    hc_offer **rivals; /* scratch */
    hc_follower follower;
    const hc_offer *current;
    const hc_offer *previous;
    const uint64_t *wished; /* the two words at the difference in hand */
    const uint64_t *theirs;
} parser;

static const uint64_t *seek(const hc_offer *offer, uint64_t word) {
    return *offer->at >= word ? offer->at : hc_seek_word(offer->at, offer->words.at + offer->words.count, word);
}

static bool is_private(parser *p, const uint64_t *wished) {
    uint8_t *kind = &p->kinds[wished - p->wish->words.at];
    for (size_t i = 0; *kind == UNKNOWN && i < p->count; i++)
        if (*seek(&p->offers[i], *wished) == *wished) *kind = SHARED;
    if (*kind == UNKNOWN) *kind = PRIVATE;
    return *kind == PRIVATE;
}

static void run(const parser *p, hc_offer *offer) {
    offer->reach = hc_next_difference(p->wish, &offer->wished, &offer->ahead);
}

static size_t find_rivals(parser *p, uint64_t word, bool wanted) {
    size_t count = 0;
    if (wanted && p->kinds[p->wished - p->wish->words.at] == PRIVATE) return 0;
    for (hc_offer *offer = p->offers; offer < p->offers + p->count; offer++) {
        offer->at = seek(offer, word);
        if ((*offer->at == word) != wanted) continue;
        offer->ahead = offer->at + wanted;
        offer->wished = p->wished + wanted;
        run(p, offer);
        p->rivals[count++] = offer;
    }
    return count;
}

static unsigned lead_bits(const parser *p, const hc_offer *offer) {
    return offer == p->offers || offer == p->previous || offer->lead == HC_LEAD_NOTHING ? RETURN_BITS : LEAD_BITS;
}

/* The rival that reaches furthest, and of those the first that is cheapest to name. */
HC_INLINE hc_offer *front_runner(const parser *p, size_t count) {
    hc_offer *best = p->rivals[0];
    for (size_t i = 1; i < count; i++) {
        hc_offer *rival = p->rivals[i];
        if (rival->reach > best->reach || (rival->reach == best->reach && lead_bits(p, rival) < lead_bits(p, best)))
            best = rival;
    }
    return best;
}

/* Returns the best of the rivals. `stay`, which stands for keeping to the list in hand, runs along with them. */
static hc_offer *race(parser *p, size_t count, hc_offer *stay) {
    for (unsigned passed = 0;; passed++) {
        hc_offer *best = front_runner(p, count);
        uint64_t reach = best->reach;
        if (reach == HC_NO_WORD || reach < stay->reach || passed == MOST_PASSED_OVER || *best->wished != reach ||
            !is_private(p, best->wished))
            return best;
        size_t kept = 0;
        for (size_t i = 0; i <= count; i++) {
            hc_offer *offer = i < count ? p->rivals[i] : stay;
            if (offer->reach != reach) continue;
            offer->wished++;
            run(p, offer);
            if (i < count) p->rivals[kept++] = offer;
        }
        count = kept;
    }
}

static unsigned own_bits(const parser *p, const hc_op *op) {
    if (op->kind == HC_OP_DROP) return DROP_BITS + hc_bit_width(op->count);
    if (op->kind == HC_OP_ALTER) return ALTER_BITS + mask_shift_bits(op->word, op->like);
    unsigned bits = FRESH_BITS + hc_bit_width(hc_word_position(op->word) - op->floor);
    if (p->masks) return bits + FRESH_MASK_BITS;
    return hc_is_substitution(op->word) ? bits : bits + INDEL_BITS + 2 * hc_word_inserted(op->word);
}

/* The step that needs no other list, and where that leaves the race. */
static hc_op own_step(const parser *p, bool wanted, hc_offer *stay) {
    hc_op op = hc_next_op(&p->follower);
    bool alters = p->masks && is_like(*p->wished, *p->theirs) && p->wished[1] > *p->theirs && p->theirs[1] > *p->wished;
    op.kind = alters ? HC_OP_ALTER : wanted ? HC_OP_FRESH : HC_OP_DROP;
    op.word = *p->wished;
    op.like = *p->theirs;
    op.substitution = op.kind == HC_OP_DROP && hc_is_substitution(op.like);
    for (const uint64_t *word = p->follower.at; op.kind != HC_OP_FRESH && word < p->theirs; word++)
        op.count += hc_is_substitution(*word) == op.substitution;
    stay->wished = p->wished + (op.kind != HC_OP_DROP);
    stay->ahead = p->theirs + (op.kind != HC_OP_FRESH);
    return op;
}

static hc_op choose_step(parser *p, uint64_t word, const hc_offer **lead) {
    bool wanted = *p->wished == word;
    hc_offer stay;
    hc_op own = own_step(p, wanted, &stay), other = hc_next_op(&p->follower);
    size_t count = find_rivals(p, word, wanted);
    if (!count) return own;
    run(p, &stay);
    const hc_offer *best = race(p, count, &stay);
    if (best->reach <= stay.reach && !wanted && best != p->offers) return own;
    other.kind =
        best->reach < stay.reach || (best->reach == stay.reach && p->current == p->offers) ? HC_OP_TAKE : HC_OP_SWITCH;
    if (other.kind == HC_OP_TAKE && (!wanted || own.kind == HC_OP_ALTER)) return own;
    other.lead = best->lead;
    other.count = hc_count_until(&p->follower, other.kind, best->words, word);
    int gain = (int)own_bits(p, &own) - (int)(lead_bits(p, best) + hc_bit_width(other.count));
    if (best->reach > stay.reach) gain += FURTHER_BITS;
    if (other.kind == HC_OP_SWITCH && best == p->offers) gain += (int)RETURN_BITS;
    *lead = best;
    return gain > 0 ? other : own;
}

static hc_status parse(parser *p, hc_ops *ops, hc_error *error) {
    for (p->wished = p->wish->words.at;;) {
        p->theirs = p->follower.at;
        const hc_offer *lead = p->offers;
        uint64_t word = hc_next_difference(p->wish, &p->wished, &p->theirs);
        hc_op op = word == HC_NO_WORD ? hc_next_op(&p->follower) : choose_step(p, word, &lead);
        HC_PUSH(ops, op);
        if (!hc_follow(&p->follower, &op, lead->words))
            return p->follower.out->failed ? hc_fail_memory(error) : hc_fail_verification(error);
        if (op.kind == HC_OP_END) return ops->failed ? hc_fail_memory(error) : HC_OK;
        p->wished += *p->wished == word || op.kind == HC_OP_ALTER;
        if (op.kind == HC_OP_TAKE) p->previous = lead;
        if (op.kind == HC_OP_SWITCH) {
            if (p->current != p->offers) p->previous = p->current;
            p->current = lead;
        }
    }
}

/* The lists are searched by leaps, each of which would otherwise wait for memory. */
static void fetch_list(hc_words list) {
    for (size_t i = 0; i < hc_min(list.count, MOST_FETCHED); i += WORDS_PER_LINE) __builtin_prefetch(list.at + i, 0, 2);
}

hc_status hc_parse_list(const hc_wish *wish, bool masks, uint64_t window, hc_offer *offers, size_t count, hc_ops *ops,
                        hc_u64s *result, hc_error *error) {
    hc_offer **scratch = calloc(count * sizeof(hc_offer *) + wish->words.count + 1, 1);
    if (!scratch) return hc_fail_memory(error);
    parser p = {.wish = wish,
                .masks = masks,
                .offers = offers,
                .count = count,
                .kinds = (uint8_t *)(scratch + count),
                .rivals = scratch,
                .follower = hc_follower_of(offers->words, window, result),
                .current = offers};
    for (size_t i = 0; i < count; i++) {
        offers[i].at = offers[i].words.at;
        fetch_list(offers[i].words);
    }
    hc_status status = parse(&p, ops, error);
    free(scratch);
    return status;
}
