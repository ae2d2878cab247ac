#include "diff/sites.h"

#include "codecs/logistic.h"

/* The total weight is brought back to 2^TOTAL_BITS when it strays by more than a factor of eight. */
#define TOTAL_BITS 28
/* A lane that guesses wrong keeps one part in 2^this of its weight: more if the variant is its alone, as errors are. */
#define MISS_SHIFT 7
#define LONE_MISS_SHIFT 4
/* The rate of changes is estimated anew after so many sites, and each time the past counts a little less. */
#define RATE_INTERVAL 32
#define RATE_MEMORY 5
#define FIRST_SURPRISES (UINT64_C(4) << 16)
#define LONGEST_STEP (UINT64_C(1) << 20)
/* From these odds on, in 256ths of a bit, the finer contexts have nothing to add. */
#define SURE_LOGIT (9 * 256)
/* Biases are in 65536ths of a bit. */
#define BIAS_LIMIT (12 << 16)
#define SLOWEST_BIAS_STEP 250

static void set_rate(hc_mosaic *m) {
    /* It takes about two surprises to find the next relative. */
    uint64_t rate = hc_min(hc_max((m->surprises << 15) / m->bases, 1), UINT32_MAX / 4);
    m->model->switches = hc_node_make(hc_log2((uint32_t)rate) - 32 * 256, 0);
    m->rate = rate / m->lanes + 1;
}

void hc_mosaic_start(hc_mosaic *mosaic, hc_sites_model *model, unsigned lanes) {
    int64_t share = (INT64_C(1) << TOTAL_BITS) / (lanes + 1);
    *mosaic = (hc_mosaic){.model = model, .lanes = lanes + 1, .shared = share, .total = share * (lanes + 1)};
    mosaic->surprises = FIRST_SURPRISES;
    mosaic->bases = (FIRST_SURPRISES >> 16) << hc_clamp(-hc_node_value(model->switches) / 256 - 1, 0, 31);
    if (lanes) set_rate(mosaic);
}

static void rescale(hc_mosaic *m) {
    int shift = TOTAL_BITS - (int)hc_bit_width((uint64_t)m->total);
    m->total = 0;
    for (unsigned lane = 0; lane < m->lanes; lane++) {
        int64_t weight = m->own[lane] + m->shared;
        m->total += m->own[lane] = (shift > 0 ? weight << shift : weight >> -shift) + 1;
    }
    m->shared = 0;
}

HC_INLINE void move_on(hc_mosaic *m, uint64_t distance) {
    uint64_t chance = hc_min(m->rate * (distance + 1), UINT32_MAX / HC_PANEL_LANES * (64 / m->lanes));
    int64_t gain = (int64_t)((uint64_t)m->total * chance >> 32);
    m->shared += gain;
    m->total += gain * m->lanes;
    if (HC_UNLIKELY(m->total >> (TOTAL_BITS - 3) == 0 || m->total >> (TOTAL_BITS + 3))) rescale(m);
}

HC_INLINE int64_t weight_of(const hc_mosaic *m, uint64_t lanes, unsigned *count) {
    int64_t weight = 0;
    for (*count = 0; lanes; lanes &= lanes - 1, ++*count) weight += m->own[hc_lowest_bit(lanes)];
    return weight + *count * m->shared;
}

HC_INLINE void punish(hc_mosaic *m, uint64_t lanes, unsigned shift) {
    for (; lanes; lanes &= lanes - 1) {
        int64_t *own = &m->own[hc_lowest_bit(lanes)], weight = *own + m->shared, loss = weight - (weight >> shift) - 1;
        *own -= loss;
        m->total -= loss;
    }
}

HC_INLINE void learn_bias(hc_node *bias, int error) {
    unsigned count = hc_node_count(*bias);
    int value = hc_node_value(*bias) + (int)((int64_t)error * hc_node_steps[count + 6] >> 15);
    *bias = hc_node_make(hc_clamp(value, -BIAS_LIMIT, BIAS_LIMIT), count + (count < SLOWEST_BIAS_STEP));
}

/* Adds what the site's kind, its carriers and the recent past say to the odds in `node`. */
static unsigned code_unsure(hc_coder *coder, hc_mosaic *m, hc_node node, unsigned kind, unsigned carriers,
                            uint64_t distance, int logit, unsigned bit) {
    hc_sites_model *model = m->model;
    unsigned share = carriers < 3 ? carriers - 1 : carriers + 1 == m->lanes ? 7 : 2 + 5 * carriers / m->lanes;
    hc_node *biases[] = {&model->by_share[share][hc_clamp(logit / 512 + 4, 0, 7)],
                         &model->by_history[m->history & 63][logit > 0],
                         &model->by_site[(m->history & 1) * 2 + (logit > 0)][hc_min(hc_bit_width(distance), 7)][kind]};
    int sum = 0;
    for (size_t i = 0; i < HC_COUNT_OF(biases); i++) sum += hc_node_value(*biases[i]);
    unsigned probability = hc_squash(hc_stretch(hc_node_probability(node)) + sum / 256);
    bit = hc_code_bit(coder, probability, bit);
    for (size_t i = 0; i < HC_COUNT_OF(biases); i++)
        learn_bias(biases[i], (int)(bit << HC_PROBABILITY_BITS) - (int)probability);
    return bit;
}

HC_INLINE unsigned code_site(hc_coder *coder, hc_mosaic *m, uint64_t at, unsigned kind, uint64_t carriers,
                             unsigned bit) {
    uint64_t distance = hc_min(hc_distance(at, m->at), LONGEST_STEP), others = ~carriers & hc_low_bits(m->lanes);
    move_on(m, distance);
    unsigned count;
    int64_t weight = weight_of(m, carriers, &count);
    int logit = hc_log2((uint32_t)weight) - hc_log2((uint32_t)(m->total - weight));
    unsigned expected = hc_squash(logit);

    uint64_t hash = carriers * UINT64_C(0x9E3779B97F4A7C15);
    uint16_t *pattern = &m->patterns[hash >> (64 - HC_PATTERN_BITS)], check = (uint16_t)(hash >> 32 | 3);
    unsigned last_time = (*pattern | 1) == check ? 1U + (*pattern & 1) : 0;
    unsigned level = (unsigned)hc_clamp((logit + HC_ODDS_LEVELS * 128) >> 8, 0, HC_ODDS_LEVELS - 1);
    hc_node *node = &m->model->by_odds[level][last_time][count == 1 ? 0 : count + 1 < m->lanes ? 1 : 2];
    if (HC_UNLIKELY(hc_node_count(*node) == 0)) *node = hc_node_of((unsigned)hc_clamp((int)expected, 99, 65436), 8);
    bit = abs(logit) >= SURE_LOGIT ? hc_code_bit(coder, hc_node_probability(*node), bit)
                                   : code_unsure(coder, m, *node, kind, count, distance, logit, bit);
    hc_node_learn(node, bit);

    punish(m, bit ? others : carriers, count == 1 && !bit ? LONE_MISS_SHIFT : MISS_SHIFT);
    if (HC_UNLIKELY(m->total >> (TOTAL_BITS - 3) == 0)) rescale(m);
    *pattern = (uint16_t)(check - 1 + bit);
    m->history = m->history << 1 | (bit != (logit > 0));
    m->at = at;
    m->surprises += bit ? HC_PROBABILITY_ONE - expected : expected;
    m->bases += distance + 1;
    if (HC_UNLIKELY(++m->seen % RATE_INTERVAL == 0)) {
        set_rate(m);
        m->surprises -= m->surprises >> RATE_MEMORY;
        m->bases -= m->bases >> RATE_MEMORY;
    }
    return bit;
}

unsigned hc_code_site(hc_coder *coder, hc_mosaic *mosaic, uint64_t at, uint64_t carriers, unsigned bit) {
    return code_site(coder, mosaic, at, 0, carriers, bit);
}

bool hc_code_sites(hc_coder *coder, hc_mosaic *mosaic, const hc_panel_view *panel, const hc_sites *sites,
                   const hc_piece *piece, hc_script *script) {
    hc_alignment *alignment = &script->alignment;
    size_t next = piece->first_edit, end = coder->decoding ? next : next + piece->edit_count;
    uint64_t floor = piece->start, lanes = hc_low_bits(panel->lanes);
    for (size_t i = 0; i < sites->count; i++) {
        hc_edit edit = sites->at[i].edit;
        uint64_t carriers = sites->at[i].carriers & lanes;
        if (!carriers || edit.at < floor || edit.at + edit.deleted > piece->end) continue;
        if (!hc_site_check(panel, sites, &edit)) return false;

        int order = 1;
        for (; next < end; next++) {
            order = hc_edit_compare(&alignment->edits.at[next], alignment->inserts.data, &edit, sites->inserts);
            if (order >= 0) break;
            HC_PUSH(&script->fresh, alignment->edits.at[next]);
        }
        unsigned kind = hc_edit_is_substitution(&edit) ? 0 : edit.inserted + edit.deleted <= 2 ? 1 : 2;
        if (!code_site(coder, mosaic, edit.at, kind, carriers, order == 0)) continue;
        floor = hc_edit_end(&edit);
        if (!coder->decoding) {
            edit = alignment->edits.at[next++];
        } else if (edit.inserted > HC_INLINE_BASES) {
            hc_edit_set_bases(&edit, sites->inserts + edit.bases, &alignment->inserts);
        }
        HC_PUSH(&script->known, edit);
    }
    for (; next < end; next++) HC_PUSH(&script->fresh, alignment->edits.at[next]);
    return true;
}
