#include "diff/chain.h"

#include "diff/alignment.h"

/* With this many matches after it, a mismatch is a substitution. */
#define SURE_RUN 16
/* Of the next 32 bases: with so few mismatches the diagonal holds; with a few more, it holds unless another does
 * better. Chance gives 24. */
#define FEW_MISMATCHES 6
#define SOME_MISMATCHES 13
/* Indels up to this long are tried first, right at the mismatch. */
#define SHORT_INDEL 6
/* The nearby search looks for NEARBY_RUN matches on diagonals up to NEARBY_SHIFT away, in windows of 32 bases. */
#define NEARBY_RUN 12
#define NEARBY_SHIFT 20
#define NEARBY_STRIDE (HC_WORD_BASES - NEARBY_RUN + 1)
#define NEARBY_WINDOWS 8
/* The far search looks for a k-mer of the query's next bases in the target's. */
#define FAR_K 14
#define FAR_RUN 18
#define FAR_QUERY 224
#define FAR_TARGET 2048
#define FAR_TABLE_BITS 13
/* So many runs start in one word. */
#define FAR_STRIDE (HC_WORD_BASES - FAR_RUN + 1)
/* An alignment ends once it has lost this many bits since its best point. */
#define GIVE_UP_BITS 64

typedef struct {
    uint64_t query_skip;
    uint64_t target_skip;
    int bits;
} bridge;

HC_INLINE uint64_t room_at(const hc_pairing *p, uint64_t query, uint64_t target) {
    return query < p->query_end && target < p->target.count ? hc_min(p->query_end - query, p->target.count - target)
                                                            : 0;
}

/* What lies past either end counts as mismatches. */
HC_INLINE uint64_t mismatches_at(const hc_pairing *p, uint64_t query, uint64_t target) {
    uint64_t room = room_at(p, query, target);
    if (HC_UNLIKELY(room == 0)) return HC_EVERY_BASE;
    uint64_t found = hc_word_mismatches(hc_strand_word(p->query, query), hc_strand_word(p->target, target));
    return HC_LIKELY(room >= HC_WORD_BASES) ? found : found | HC_EVERY_BASE << 2 * room;
}

HC_INLINE unsigned leading_matches(uint64_t mismatches) {
    return mismatches ? hc_lowest_bit(mismatches) / 2 : HC_WORD_BASES;
}

/* Only the low bit of each base can be set, which spares the first step of a portable count. */
HC_INLINE int count_mismatches(uint64_t bits) {
    bits = (bits + (bits >> 2)) & UINT64_C(0x3333333333333333);
    bits = (bits + (bits >> 4)) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    return (int)(bits * UINT64_C(0x0101010101010101) >> 56);
}

uint64_t hc_exact_length(const hc_pairing *pairing, uint64_t query, uint64_t target) {
    return hc_common_length(pairing->cpu, pairing->query, query, pairing->target, target,
                            room_at(pairing, query, target));
}

int hc_diagonal_gain(const hc_pairing *pairing, uint64_t query, uint64_t target, uint64_t limit) {
    int gain = 0;
    for (uint64_t done = 0; done < limit; done += HC_WORD_BASES) {
        uint64_t found = mismatches_at(pairing, query + done, target + done);
        int whole = HC_WORD_BASES * HC_BASE_BITS - count_mismatches(found) * HC_SUBSTITUTION_BITS;
        if (whole <= 0) return gain + (int)leading_matches(found) * HC_BASE_BITS;
        gain += whole;
    }
    return gain;
}

static int indel_bits(uint64_t query_skip, uint64_t target_skip) {
    if (query_skip == target_skip) return 0;
    return HC_INDEL_BITS + (int)(query_skip > target_skip ? (query_skip - target_skip) * HC_BASE_BITS
                                                          : hc_bit_width(target_skip - query_skip));
}

/* Stays on the diagonal. `ahead` holds the mismatches after the first. */
static bridge substitute(uint64_t ahead) {
    unsigned count = 1 + leading_matches(~ahead & HC_EVERY_BASE);
    return (bridge){count, count, (int)count * HC_SUBSTITUTION_BITS};
}

static bool find_short_indel(const hc_pairing *p, uint64_t query, uint64_t target, bridge *found) {
    if (room_at(p, query, target) < HC_WORD_BASES) return false;
    uint64_t ours = hc_strand_word(p->query, query), theirs = hc_strand_word(p->target, target);
    for (uint64_t size = 1; size <= SHORT_INDEL; size++) {
        bool deletion = (ours ^ theirs >> 2 * size) << 2 * SHORT_INDEL == 0;
        if (!deletion && (ours >> 2 * size ^ theirs) << 2 * SHORT_INDEL != 0) continue;
        *found = (bridge){deletion ? 0 : size, deletion ? size : 0, 0};
        found->bits = indel_bits(found->query_skip, found->target_skip);
        return true;
    }
    return false;
}

/* The low bit of each base that starts NEARBY_RUN matches. */
HC_INLINE uint64_t run_starts(uint64_t mismatches) {
    uint64_t runs = ~mismatches & HC_EVERY_BASE;
    runs &= runs >> 2;
    runs &= runs >> 4;
    runs &= runs >> 8;
    return runs & runs >> 2 * (NEARBY_RUN - 8);
}

static bool find_nearby(const hc_pairing *p, uint64_t query, uint64_t target, uint64_t window, bridge *found) {
    if (room_at(p, query + window, target + window) == 0) return false;
    uint64_t ours[2], theirs[2];
    for (uint64_t i = 0; i < 2; i++) {
        ours[i] = hc_strand_word(p->query, hc_min(query + window + i * HC_WORD_BASES, p->query_end));
        theirs[i] = hc_strand_word(p->target, hc_min(target + window + i * HC_WORD_BASES, p->target.count));
    }
    bool near_end = room_at(p, query + window, target + window) < 2 * (uint64_t)HC_WORD_BASES;
    uint64_t straight = mismatches_at(p, query + window, target + window);
    int best = INT32_MAX;
    for (unsigned turn = 1; turn <= 2 * NEARBY_SHIFT + 1; turn++) {
        uint64_t size = turn / 2, insertion = turn % 2 * size, deletion = size - insertion;
        const uint64_t *moved = insertion ? ours : theirs;
        uint64_t shifted = moved[0] >> 2 * size | moved[1] << 1 << (63 - 2 * size);
        uint64_t here = HC_UNLIKELY(near_end) ? mismatches_at(p, query + window + insertion, target + window + deletion)
                                              : hc_word_mismatches(shifted, insertion ? theirs[0] : ours[0]);
        uint64_t runs = run_starts(here);
        if (HC_LIKELY(!runs)) continue;

        uint64_t skip = hc_lowest_bit(runs) / 2, before = hc_low_bits(2 * skip);
        int changed = count_mismatches(here & before), unmoved = count_mismatches(straight & before);
        int substitutions = (changed < unmoved ? changed : unmoved) * HC_SUBSTITUTION_BITS;
        int spelled = HC_INDEL_BITS + (int)(window + skip) * HC_BASE_BITS;
        bridge next = {window + skip + insertion, window + skip + deletion, indel_bits(insertion, deletion)};
        next.bits += window || spelled < substitutions ? spelled : substitutions;
        int score =
            next.bits - (int)next.query_skip -
            hc_diagonal_gain(p, query + next.query_skip, target + next.target_skip, 2 * (uint64_t)HC_WORD_BASES);
        if (score < best) {
            best = score;
            *found = next;
        }
    }
    return best != INT32_MAX;
}

static size_t far_slot(uint64_t word) {
    return (word << (64 - 2 * FAR_K) >> 32) * 0x9E3779B1U >> (32 - FAR_TABLE_BITS) & hc_low_bits(FAR_TABLE_BITS);
}

/* Enters each of the query's next k-mers as its distance plus one. The nearest wins a slot. */
static void list_far_kmers(const hc_pairing *p, uint64_t query, uint8_t *table) {
    for (uint64_t end = hc_min(FAR_QUERY, p->query_end - query - FAR_RUN + 1), first; end; end = first) {
        first = end - hc_min(end, FAR_STRIDE);
        uint64_t word = hc_strand_word(p->query, query + first);
        for (uint64_t skip = end; skip-- > first;) table[far_slot(word >> 2 * (skip - first))] = (uint8_t)(skip + 1);
    }
}

static bool find_far(const hc_pairing *p, uint64_t query, uint64_t target, bridge *found) {
    _Static_assert(FAR_QUERY < HC_MAX_INSERTED, "a skip must fit an edit, and a byte of the table");
    if (room_at(p, query, target) < FAR_RUN) return false;
    uint8_t table[1 << FAR_TABLE_BITS] = {0};
    list_far_kmers(p, query, table);

    uint64_t end = hc_min(FAR_TARGET, p->target.count - target - FAR_RUN + 1);
    for (uint64_t first = 0; first < end; first += FAR_STRIDE) {
        uint64_t word = hc_strand_word(p->target, target + first), hits = 0;
        for (unsigned i = 0; i < FAR_STRIDE; i++) hits |= (uint64_t)(table[far_slot(word >> 2 * i)] != 0) << i;
        for (hits &= hc_low_bits(end - first); hits; hits &= hits - 1) {
            uint64_t theirs = word >> 2 * hc_lowest_bit(hits), target_skip = first + hc_lowest_bit(hits);
            uint64_t query_skip = table[far_slot(theirs)] - 1U;
            if ((hc_strand_word(p->query, query + query_skip) ^ theirs) << (64 - 2 * FAR_RUN)) continue;
            int bits = indel_bits(query_skip, target_skip) + (int)hc_min(query_skip, target_skip) * HC_BASE_BITS;
            *found = (bridge){query_skip, target_skip, bits};
            return true;
        }
    }
    return false;
}

/* Finds where matching resumes after the mismatch at these positions, trying the likeliest ways first. */
static bool find_bridge(const hc_pairing *p, uint64_t query, uint64_t target, bridge *found) {
    uint64_t room = room_at(p, query, target), ahead = mismatches_at(p, query + 1, target + 1);
    if (room < 2) return false;
    *found = substitute(ahead);
    if (leading_matches(ahead) >= hc_min(SURE_RUN, room - 1)) return true;
    if (find_short_indel(p, query, target, found) || count_mismatches(ahead) <= FEW_MISMATCHES) return true;
    if (find_nearby(p, query, target, 0, found) || count_mismatches(ahead) <= SOME_MISMATCHES) return true;
    for (uint64_t window = 1; window < NEARBY_WINDOWS; window++) {
        if (find_nearby(p, query, target, window * NEARBY_STRIDE, found)) return true;
        if (window == 2 && p->thorough && find_far(p, query, target, found)) return true;
    }
    return false;
}

bool hc_chain_next(const hc_pairing *pairing, const hc_anchor *last, hc_anchor *next) {
    uint64_t query = hc_anchor_end(last), target = last->target + last->length;
    bridge found;
    if (!find_bridge(pairing, query, target, &found)) return false;
    *next = (hc_anchor){query + found.query_skip, target + found.target_skip, 0, (uint32_t)found.bits, last->track};
    next->length = (uint32_t)hc_exact_length(pairing, next->query, next->target);
    return true;
}

bool hc_chain_extend(const hc_pairing *pairing, hc_anchors *anchors, size_t enough) {
    hc_anchor last = anchors->at[anchors->count - 1];
    size_t start = anchors->count, kept = start;
    for (int64_t gain = 0; gain > -GIVE_UP_BITS && !anchors->failed;) {
        uint64_t reached = hc_anchor_end(&last);
        if (!hc_chain_next(pairing, &last, &last)) break;
        HC_PUSH(anchors, last);
        gain += (int64_t)(hc_anchor_end(&last) - reached) * HC_BASE_BITS - last.gap_bits;
        if (gain < 0) continue;
        gain = 0;
        kept = anchors->count;
        if (kept - start >= enough) return true;
    }
    anchors->count = kept;
    return false;
}
