/* The paper's greedy merging takes time in the square of the contexts, so it is run on the commonest. Every context
 * then goes to the bin that codes it best. */
#include "codecs/binned/merge.h"

#include "base/sort.h"
#include "codecs/logistic.h"

#define SEEDS 320
/* A context leaves the bin of the one before it only if that saves what it takes to say so. */
#define SWITCH_BITS 7

typedef struct {
    unsigned scores;
    size_t count;
    hc_histogram bins[SEEDS];
    int64_t bits[SEEDS];          /* in 256ths, of each bin by itself */
    int64_t losses[SEEDS][SEEDS]; /* from merging two */
    uint16_t costs[SEEDS][HC_SCORE_ROW];
} merger;

void hc_score_costs(const uint32_t *counts, unsigned scores, uint16_t *costs) {
    uint32_t total = scores;
    for (unsigned score = 0; score < scores; score++) total += 4 * counts[score];
    for (unsigned score = 0; score < scores; score++)
        costs[score] = (uint16_t)(hc_log2(total) - hc_log2(4 * counts[score] + 1));
}

/* The bits that one distribution takes for both. */
static int64_t joint_bits(const merger *m, const uint32_t *a, const uint32_t *b) {
    int64_t bits = 0;
    uint32_t total = 0;
    for (unsigned score = 0; score < m->scores; score++) {
        uint32_t count = a[score] + b[score];
        total += count;
        if (count) bits -= (int64_t)count * hc_log2_fine(count);
    }
    return (bits + (int64_t)total * hc_log2_fine(total | !total)) >> 12;
}

static void weigh(merger *m, size_t bin, size_t others) {
    static const hc_histogram nothing;
    m->bits[bin] = joint_bits(m, m->bins[bin], nothing);
    for (size_t other = 0; other < others; other++)
        if (other != bin)
            m->losses[bin][other] = m->losses[other][bin] =
                joint_bits(m, m->bins[bin], m->bins[other]) - m->bits[bin] - m->bits[other];
}

static bool take_seeds(merger *m, hc_histogram *contexts, size_t count) {
    uint64_t *keys = hc_allocate(2 * count, sizeof *keys);
    if (!keys) return false;
    for (size_t i = 0; i < count; i++) {
        keys[i] = i;
        for (unsigned score = 0; score < m->scores; score++) keys[i] += (uint64_t)contexts[i][score] << 32;
    }
    hc_sort(keys, keys + count, count, 32);
    for (m->count = 0; m->count < hc_min(count, SEEDS) && (!m->count || keys[count - 1 - m->count] >> 32); m->count++) {
        memcpy(m->bins[m->count], contexts[(uint32_t)keys[count - 1 - m->count]], sizeof(hc_histogram));
        weigh(m, m->count, m->count);
    }
    free(keys);
    return true;
}

static void merge_greedily(merger *m, unsigned most, unsigned least_bits) {
    while (m->count > 1) {
        size_t keep = 0, drop = 1;
        for (size_t b = 1; b < m->count; b++) {
            for (size_t a = 0; a < b; a++) {
                if (m->losses[b][a] >= m->losses[drop][keep]) continue;
                keep = a;
                drop = b;
            }
        }
        if (m->count <= most && m->losses[drop][keep] >= 256 * (int64_t)least_bits) return;
        for (unsigned score = 0; score < m->scores; score++) m->bins[keep][score] += m->bins[drop][score];
        size_t last = --m->count;
        memmove(m->bins[drop], m->bins[last], sizeof(hc_histogram));
        m->bits[drop] = m->bits[last];
        for (size_t other = 0; other < last; other++)
            m->losses[drop][other] = m->losses[other][drop] = m->losses[last][other];
        weigh(m, keep, m->count);
    }
}

static void set_costs_by_mean(merger *m) {
    uint64_t keys[2 * SEEDS];
    for (size_t bin = 0; bin < m->count; bin++) {
        uint64_t total = 1, sum = 0;
        for (unsigned score = 0; score < m->scores; score++) {
            total += m->bins[bin][score];
            sum += (uint64_t)m->bins[bin][score] * score;
        }
        keys[bin] = (sum << 16) / total << 16 | bin;
    }
    hc_sort(keys, keys + m->count, m->count, 16);
    for (size_t bin = 0; bin < m->count; bin++) hc_score_costs(m->bins[(uint16_t)keys[bin]], m->scores, m->costs[bin]);
}

static void assign(merger *m, hc_histogram *contexts, size_t count, uint8_t *bins) {
    set_costs_by_mean(m);
    memset(m->bins, 0, sizeof m->bins);
    for (size_t i = 0, best = 0; i < count; i++) {
        uint64_t lowest = UINT64_MAX, total = 0;
        for (unsigned score = 0; score < m->scores; score++) total += contexts[i][score];
        for (size_t bin = 0, before = best; bin < m->count && total; bin++) {
            uint64_t cost = bin == before ? 0 : SWITCH_BITS * 256;
            for (unsigned score = 0; score < m->scores; score++)
                cost += (uint64_t)contexts[i][score] * m->costs[bin][score];
            if (cost < lowest) best = bin;
            lowest = hc_min(lowest, cost);
        }
        bins[i] = (uint8_t)best;
        for (unsigned score = 0; score < m->scores; score++) m->bins[best][score] += contexts[i][score];
    }
}

unsigned hc_merge_contexts(hc_histogram *contexts, size_t count, unsigned scores, unsigned most, unsigned least_bits,
                           uint8_t *bins) {
    merger *m = malloc(sizeof *m);
    if (m) m->scores = scores;
    bool ready = m && take_seeds(m, contexts, count);
    if (ready) {
        merge_greedily(m, most, least_bits);
        for (int round = 0; round < 2; round++) assign(m, contexts, count, bins);
    }
    unsigned made = ready ? (unsigned)m->count : 0;
    free(m);
    return made;
}
