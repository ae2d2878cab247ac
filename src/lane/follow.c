#include "base/checksum.h"
#include "base/sort.h"
#include "lane/pane.h"

/* Most searches end among so many words, which are counted without a branch. */
#define NEAR ((size_t)8)

static const uint64_t no_words[] = {HC_NO_WORD};
const hc_pane hc_empty_pane = {{{no_words, 0}, {no_words, 0}}, 0};

const uint64_t *hc_seek_word(const uint64_t *from, const uint64_t *end, uint64_t least) {
    size_t step = 1, left = (size_t)(end - from), below = 0;
    if (left >= NEAR) {
        for (size_t i = 0; i < NEAR; i++) below += from[i] < least;
        if (below < NEAR) return from + below;
        step = 2 * NEAR;
    }
    for (; step <= left && from[step - 1] < least; step *= 2) {
        from += step;
        left -= step;
    }
    return from + hc_lower_bound(from, hc_min(step - 1, left), sizeof *from, least);
}

/* Goes through two lists to the difference that has `count` others before it, or is `word`. With `theirs_only`, the
 * words that only the first list has are none. Returns how many it passed. */
HC_INLINE uint32_t compare(const uint64_t **ours, const uint64_t **theirs, bool theirs_only, uint32_t count,
                           uint64_t word) {
    const uint64_t *a = *ours, *b = *theirs;
    uint32_t passed = 0;
    for (;; passed++) {
        while (*a == *b ? *a != HC_NO_WORD : theirs_only && *a < *b) b += *a++ == *b;
        if (passed == count || hc_min(*a, *b) >= word) break;
        bool first = *a < *b;
        a += first;
        b += !first;
    }
    *ours = a;
    *theirs = b;
    return passed;
}

uint32_t hc_count_until(const hc_follower *follower, hc_op_kind kind, hc_words lead, uint64_t word) {
    const uint64_t *ours = follower->at, *theirs = hc_seek_word(lead.at, lead.at + lead.count, follower->least);
    return compare(&ours, &theirs, kind == HC_OP_TAKE, UINT32_MAX, word);
}

/* It leaves room for one more. */
static bool take_until(hc_follower *f, const uint64_t *end) {
    size_t count = (size_t)(end - f->at);
    if (!HC_RESERVE(f->out, count + 1)) return false;
    memcpy(f->out->at + f->out->count, f->at, count * sizeof *end);
    f->out->count += count;
    f->at = end;
    return true;
}

static bool pass(hc_follower *f, uint64_t word, bool taken) {
    if (taken) f->out->at[f->out->count++] = word;
    f->least = word + 1;
    f->floor = (uint32_t)(hc_word_position(word) + (taken ? hc_word_takes(word) : 0));
    return word != HC_NO_WORD;
}

static bool follow_lead(hc_follower *f, const hc_op *op, hc_words lead) {
    const uint64_t *ours = f->at, *theirs = hc_seek_word(lead.at, lead.at + lead.count, f->least);
    (void)compare(&ours, &theirs, op->kind == HC_OP_TAKE, op->count, HC_NO_WORD);
    uint64_t word = hc_min(*ours, *theirs);
    bool taken = *theirs == word;
    if (word == HC_NO_WORD || !take_until(f, ours)) return false;
    if (op->kind == HC_OP_SWITCH) {
        f->at = theirs + taken;
        f->end = lead.at + lead.count;
    }
    return pass(f, word, taken);
}

static bool drop(hc_follower *f, const hc_op *op) {
    const uint64_t *word = f->at;
    for (uint64_t left = op->count + UINT64_C(1);
         word < f->end && (left -= hc_is_substitution(*word) == op->substitution);)
        word++;
    return word < f->end && take_until(f, word) && pass(f, *f->at++, false);
}

bool hc_follow(hc_follower *f, const hc_op *op, hc_words lead) {
    switch (op->kind) {
    case HC_OP_END:
        if (!take_until(f, f->end)) return false;
        f->out->at[f->out->count] = HC_NO_WORD;
        return true;
    case HC_OP_FRESH:
        return op->word >= f->least && take_until(f, hc_seek_word(f->at, f->end, op->word)) && *f->at != op->word &&
               pass(f, op->word, true);
    case HC_OP_DROP: return drop(f, op);
    case HC_OP_ALTER:
        if (op->count >= op->left || !take_until(f, f->at + op->count)) return false;
        return op->word >= (op->count ? f->at[-1] + 1 : f->least) && op->word < *++f->at && pass(f, op->word, true);
    default: return follow_lead(f, op, lead);
    }
}

unsigned hc_pane_check(const hc_pane *pane) {
    uint64_t check = 0;
    for (unsigned i = 0; i < HC_LISTS; i++)
        check = hc_checksum_seeded(
            (hc_bytes){(const uint8_t *)pane->lists[i].at, pane->lists[i].count * sizeof(uint64_t)}, check);
    return check & 255;
}
