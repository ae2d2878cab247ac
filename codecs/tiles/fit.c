/* From counts to the corrections that a model stores, one order at a time. */
#include "codecs/logistic.h"
#include "codecs/tiles/model.h"

/* Costs are in 2^20ths of a bit. */
#define BIT (INT64_C(1) << 20)
/* The square of the best unit, times the bases in a context. A finer unit costs more to store than it saves. */
#define UNIT_SQUARED 7000000
/* A level starts with the scale of its unit, and then the number of low bits in its corrections. */
#define SCALE_FIELD_BITS 4
#define LOW_FIELD_BITS 3
#define LEVEL_FIELD_BITS (SCALE_FIELD_BITS + LOW_FIELD_BITS)

/* How often each choice of a context went either way. */
typedef uint32_t tally[HC_CHOICES][2];

typedef struct {
    int logits[HC_MOST_ROWS][HC_CHOICES];
    int corrections[HC_MOST_ROWS][HC_CHOICES];
    tally tallies[HC_MOST_ROWS];
} fitter;

/* Returns their total. */
static uint64_t gather(fitter *f, const uint32_t *counts, unsigned order, unsigned depth) {
    size_t rows = hc_model_rows(order), span = rows >> 2 * depth;
    uint64_t total = 0;
    for (size_t row = 0; row < hc_model_rows(depth); row++) {
        uint32_t of[4] = {0};
        for (unsigned base = 0; base < 4; base++)
            for (size_t i = 0; i < span; i++) of[base] += counts[base * rows + row * span + i];
        memcpy(f->tallies[row], (tally){{of[0] + of[3], of[1] + of[2]}, {of[0], of[3]}, {of[1], of[2]}}, sizeof(tally));
        total += (uint64_t)of[0] + of[1] + of[2] + of[3];
    }
    return total;
}

static int64_t cost_of(const fitter *f, size_t first, size_t span, unsigned choice, int change) {
    int64_t cost = 0;
    for (size_t row = first; row < first + span; row++) {
        unsigned chance = hc_squash(f->logits[row][choice] + change);
        cost += f->tallies[row][choice][1] * (HC_PROBABILITY_BITS * BIT - hc_log2_fine(chance)) +
                f->tallies[row][choice][0] * (HC_PROBABILITY_BITS * BIT - hc_log2_fine(HC_PROBABILITY_ONE - chance));
    }
    return cost;
}

/* The change that makes a choice as likely as it was found to be, roughly. */
static int estimate(const fitter *f, size_t first, size_t span, unsigned choice) {
    uint64_t seen[2] = {1, 1}, expected[2] = {1, 1};
    for (size_t row = first; row < first + span; row++) {
        const uint32_t *went = f->tallies[row][choice];
        uint64_t all = 4 * ((uint64_t)went[0] + went[1]), ones = all * hc_squash(f->logits[row][choice]) >> 16;
        seen[0] += 4 * (uint64_t)went[0];
        seen[1] += 4 * (uint64_t)went[1];
        expected[0] += all - ones;
        expected[1] += ones;
    }
    return hc_log2((uint32_t)seen[1]) - hc_log2((uint32_t)seen[0]) - hc_log2((uint32_t)expected[1]) +
           hc_log2((uint32_t)expected[0]);
}

/* Sets `correction`, and returns what it saves on the bases. */
static int64_t correct(const fitter *f, size_t first, size_t span, unsigned choice, int unit, int *correction) {
    int wanted = estimate(f, first, span, choice), sign = wanted < 0 ? -1 : 1;
    *correction = 0;
    if (2 * abs(wanted) < unit) return 0;
    int64_t before = cost_of(f, first, span, choice, 0), best = 0, saved = 0;
    for (int size = (int)hc_max((uint64_t)(abs(wanted) / unit), 1); size <= abs(wanted) / unit + 1; size++) {
        int64_t saving = before - cost_of(f, first, span, choice, sign * size * unit);
        int64_t net =
            saving - BIT * (int64_t)hc_min(hc_fold_sign((int64_t)sign * size), 2 + hc_bit_width((uint64_t)size));
        if (net <= best) continue;
        best = net;
        saved = saving;
        *correction = sign * size;
    }
    return saved;
}

/* Returns the bits that the corrections take with the best number of low bits. */
static int64_t choose_low_bits(const fitter *f, size_t contexts, unsigned *low_bits) {
    int64_t least = INT64_MAX;
    for (unsigned tried = 0; tried < 1U << LOW_FIELD_BITS; tried++) {
        int64_t bits = 0;
        for (size_t context = 0; context < contexts; context++)
            for (unsigned choice = 0; choice < HC_CHOICES; choice++)
                bits += hc_number_bits(hc_fold_sign(f->corrections[context][choice]), tried);
        if (bits >= least) break;
        least = bits;
        *low_bits = tried;
    }
    return least;
}

static void fit_level(fitter *f, unsigned level, uint64_t total, hc_bit_writer *out) {
    size_t contexts = hc_model_rows(level), span = level < HC_PRIOR_ORDER ? HC_PRIOR_ROWS >> 2 * level : 1;
    unsigned scale = 0, low_bits = 0;
    int unit = hc_correction_unit(0);
    while (scale < hc_low_bits(SCALE_FIELD_BITS) && (uint64_t)unit * (uint64_t)unit * total < UNIT_SQUARED * contexts)
        unit = hc_correction_unit(++scale);

    int64_t saved = 0;
    for (size_t context = 0; context < contexts; context++)
        for (unsigned choice = 0; choice < HC_CHOICES; choice++)
            saved += correct(f, context * span, span, choice, unit, &f->corrections[context][choice]);
    bool pays = saved > BIT * (LEVEL_FIELD_BITS + choose_low_bits(f, contexts, &low_bits));
    hc_put_bits(out, pays, 1);
    if (!pays) return;

    hc_put_bits(out, scale | low_bits << SCALE_FIELD_BITS, LEVEL_FIELD_BITS);
    for (size_t context = 0; context < contexts; context++) {
        for (unsigned choice = 0; choice < HC_CHOICES; choice++) {
            int correction = f->corrections[context][choice];
            hc_put_number(out, hc_fold_sign(correction), low_bits);
            for (size_t i = 0; i < span; i++) f->logits[context * span + i][choice] += correction * unit;
        }
    }
}

void hc_tile_model_fit(const hc_tile_prior *prior, unsigned genes, unsigned order, const uint32_t *counts,
                       hc_bit_writer *out) {
    hc_put_unary(out, HC_MOST_GENES - genes, HC_MOST_GENES);
    hc_put_unary(out, order - HC_PRIOR_ORDER, HC_MOST_ORDER - HC_PRIOR_ORDER);
    fitter f;
    for (unsigned table = 0; table < HC_TABLES; table++) {
        const uint32_t *own = counts + table * hc_model_rows(order + 1);
        memcpy(f.logits, prior->logits[table], sizeof prior->logits[table]);
        uint64_t total = gather(&f, own, order, HC_PRIOR_ORDER);
        for (unsigned level = 0; level <= order; level++) {
            if (level > HC_PRIOR_ORDER) {
                hc_logits_deepen(f.logits, level);
                (void)gather(&f, own, order, level);
            }
            fit_level(&f, level, total, out);
        }
    }
}
