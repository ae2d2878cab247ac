#include "codecs/binned/model.h"

#include "codecs/adaptive.h"

/* A running mean moves an eighth of the way to each score. */
#define MEAN_SHIFT 3
/* An adaptive distribution is made anew after so many scores, and its past then counts a little less. */
#define UPDATE_INTERVAL 128
#define MEMORY_SHIFT 6

void hc_bins_extent(const hc_binned_model *model, hc_bins_id id, unsigned *rows, unsigned *columns) {
    const unsigned *bins = model->bin_counts;
    const unsigned extents[HC_BINS_COUNT][2] = {{1, model->scores},
                                                {model->scores, model->scores},
                                                {1, 256},
                                                {1, bins[HC_BINS_NEAR]},
                                                {bins[HC_BINS_HIDDEN], bins[HC_BINS_OLDER]},
                                                {1, 256},
                                                {model->clusters, bins[HC_BINS_POSITION]},
                                                {bins[HC_BINS_NEAR], bins[HC_BINS_SIDE]},
                                                {bins[HC_BINS_MIDDLE], bins[HC_BINS_PLACE]}};
    *rows = extents[id][0];
    *columns = extents[id][1];
}

void hc_binned_set_transitions(hc_binned_model *model) {
    for (int state = 0; state < 256 && model->hidden != HC_HIDDEN_NONE; state++) {
        for (int score = 0; score < (int)model->scores; score++) {
            /* Bins are numbered by their mean, so the high bit of one is a coarser bin. */
            int window = model->bins[score] | (state & 3) << 2 | (state & 0x78) << 1;
            int mean = state + ((score * 256 / (int)model->scores - state + (1 << (MEAN_SHIFT - 1))) >> MEAN_SHIFT);
            model->next_hidden[state][score] = (uint8_t)(model->hidden == HC_HIDDEN_WINDOW ? window : mean);
        }
    }
}

/* A score gets a share if it has a count, and with `all` in any case. */
static void set_bounds(const hc_binned_model *model, const uint32_t *counts, bool all, int16_t *bounds) {
    uint64_t total = 1, below = 0;
    unsigned spare = 1U << HC_CDF_BITS, floors = 0;
    for (unsigned score = 0; score < model->scores; score++) {
        total += counts[score];
        spare -= all || counts[score];
    }
    uint64_t scale = ((uint64_t)spare << 40) / total;
    for (unsigned score = 0; score < HC_SCORE_ROW; score++) {
        bounds[score] = (int16_t)(score < model->scores ? (int)(below * scale >> 40) + (int)floors - 1 : INT16_MAX);
        below += counts[score];
        floors += all || counts[score];
    }
}

void hc_binned_start_distributions(hc_binned_model *model) {
    for (unsigned state = 0; state < model->bin_counts[HC_BINS_TOP]; state++) {
        hc_drift *drift = &model->drifts[state];
        uint64_t total = 1, weight = (uint64_t)UPDATE_INTERVAL * 256 << MEMORY_SHIFT;
        for (unsigned score = 0; score < model->scores; score++)
            total += drift->counts[score] = (uint32_t)model->roots[state][score] * model->roots[state][score];
        set_bounds(model, drift->counts, model->adaptive, model->bounds[state]);
        for (unsigned score = 0; score < model->scores; score++)
            drift->counts[score] = (uint32_t)(drift->counts[score] * weight / total);
        drift->until_update = UPDATE_INTERVAL;
    }
}

void hc_binned_update(hc_binned_model *model, unsigned state) {
    hc_drift *drift = &model->drifts[state];
    set_bounds(model, drift->counts, true, model->bounds[state]);
    for (unsigned score = 0; score < model->scores; score++)
        drift->counts[score] -= drift->counts[score] >> MEMORY_SHIFT;
    drift->until_update = UPDATE_INTERVAL;
}

hc_walker hc_walker_at(const hc_binned_model *model, uint64_t at) {
    hc_walker w = {0};
    if (!at) return w;
    for (; at >= model->reads[w.read]; w.read++) at -= model->reads[w.read];
    hc_walker_start_read(model, &w);
    w.left -= at;
    w.position = (uint32_t)hc_min(at, UINT8_MAX);
    return w;
}

static void code_table(hc_coder *coder, hc_binned_model *model, hc_bins_id id) {
    hc_bins_shape shape = hc_bins_shape_of(id);
    unsigned count = model->bin_counts[id] = 1 + hc_code_uniform(coder, shape.most, model->bin_counts[id] - 1), rows,
             columns;
    hc_node like_left[2][2] = {{0}}, like_above = 0;
    hc_offset other = {0};
    hc_bins_extent(model, id, &rows, &columns);
    for (unsigned row = 0, left = 0, same = 0; row < rows && count > 1; row++) {
        uint8_t *bins = &model->bins[shape.offset + row * shape.stride];
        for (unsigned column = 0; column < columns; column++) {
            unsigned above = row ? (bins - shape.stride)[column] : left, bin = bins[column];
            same = hc_code_flag(coder, &like_left[above == left][same], bin == left);
            if (!same && above != left && hc_code_flag(coder, &like_above, bin == above)) {
                left = above;
            } else if (!same) {
                left = (unsigned)hc_code_offset(coder, &other, column ? left : above, 0, count - 1, bin);
            }
            bins[column] = (uint8_t)left;
        }
    }
}

static void code_roots(hc_coder *coder, hc_binned_model *model) {
    hc_offset offsets[6] = {0};
    for (unsigned state = 0; state < model->bin_counts[HC_BINS_TOP]; state++) {
        uint16_t *roots = model->roots[state];
        for (unsigned score = 0, last = 0; score < model->scores; score++) {
            hc_offset *offset = &offsets[hc_min(hc_bit_width(last), HC_COUNT_OF(offsets) - 1)];
            last = roots[score] = (uint16_t)hc_code_offset(coder, offset, last, 0, INT16_MAX, roots[score]);
        }
    }
}

void hc_binned_code_model(hc_coder *coder, hc_binned_model *model) {
    hc_node occurs[2] = {0}, clusters[HC_MOST_CLUSTERS][HC_MOST_CLUSTERS] = {{0}};
    unsigned known = model->scores, last = 0;
    model->scores = 0;
    for (unsigned letter = 0; letter <= UINT8_MAX && model->scores < HC_MOST_SCORES; letter++) {
        last = hc_code_flag(coder, &occurs[last], model->scores < known && model->letters[model->scores] == letter);
        if (last) model->letters[model->scores++] = (uint8_t)letter;
    }
    model->scores += !model->scores;
    model->hidden = (hc_hidden_state)hc_code_uniform(coder, HC_HIDDEN_MEAN + 1, model->hidden);
    model->first_hidden = (uint8_t)hc_code_uniform(coder, 256, model->first_hidden);
    model->adaptive = hc_code_uniform(coder, 2, model->adaptive);
    model->clusters = 1 + hc_code_uniform(coder, HC_MOST_CLUSTERS, model->clusters - 1);
    for (hc_bins_id id = 0; id < HC_BINS_COUNT; id++) code_table(coder, model, id);
    code_roots(coder, model);
    last = 0;
    for (size_t read = 0; read < model->read_count && model->clusters > 1; read++)
        last = model->read_clusters[read] =
            (uint8_t)hc_code_tree(coder, clusters[last], NULL, 3, model->clusters - 1, model->read_clusters[read]);
    hc_coder_finish(coder);
}
