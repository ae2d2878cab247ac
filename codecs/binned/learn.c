#include "codecs/binned/merge.h"

/* Tables are learned from about this many scores, in evenly spread stretches. */
#define SAMPLE_SIZE ((size_t)3 << 20)
#define SAMPLE_STRETCHES 16
/* What a bin must save to be kept: the last table's have a distribution each to store. */
#define BITS_PER_SCORE_OF_STATE 5
#define CLUSTER_ROUNDS 3

typedef struct {
    hc_binned_model *model;
    hc_bytes scores;
    hc_histogram *counts; /* for each entry of the tables, or each state */
} learner;

/* Counts the scores by where they look up one table, or with HC_BINS_COUNT all of them by their state. */
static void count_scores(const learner *l, hc_bins_id id) {
    size_t size = l->scores.size, stretches = id == HC_BINS_COUNT ? HC_TRACKS : SAMPLE_STRETCHES;
    size_t stride = size / stretches, length = id == HC_BINS_COUNT ? stride : hc_min(stride, SAMPLE_SIZE / stretches);
    for (size_t i = 0; i < stretches; i++) {
        hc_walker w = hc_walker_at(l->model, i * stride);
        for (size_t next = i * stride, end = i + 1 == stretches && length == stride ? size : next + length; next < end;
             next++) {
            unsigned at[HC_BINS_COUNT + 1];
            at[HC_BINS_COUNT] = hc_walker_look(l->model, &w, at);
            l->counts[at[id]][l->scores.data[next]]++;
            hc_walker_step(l->model, &w, l->scores.data[next]);
        }
    }
}

static bool learn_table(const learner *l, hc_bins_id id) {
    hc_binned_model *model = l->model;
    hc_bins_shape shape = hc_bins_shape_of(id);
    unsigned rows, columns;
    hc_bins_extent(model, id, &rows, &columns);
    if (rows * columns == 1) return true;
    hc_histogram *counts = l->counts + shape.offset;
    memset(counts, 0, ((size_t)(rows - 1) * shape.stride + columns) * sizeof *counts);
    count_scores(l, id);

    uint8_t bins[HC_SCORE_ROW * HC_SCORE_ROW];
    for (size_t row = 1; row < rows; row++)
        memmove(counts + row * columns, counts + row * shape.stride, columns * sizeof *counts);
    model->bin_counts[id] = hc_merge_contexts(counts, (size_t)rows * columns, model->scores, shape.most,
                                              BITS_PER_SCORE_OF_STATE * model->scores, bins);
    for (size_t row = 0; row < rows && model->bin_counts[id]; row++)
        memcpy(&model->bins[shape.offset + row * shape.stride], bins + row * columns, columns);
    return model->bin_counts[id];
}

/* k-means among models of order 1. Reads start out in clusters by their mean score. */
static void cluster_reads(const learner *l) {
    hc_binned_model *model = l->model;
    hc_histogram *counts = l->counts;
    uint16_t(*costs)[HC_SCORE_ROW] = (uint16_t(*)[HC_SCORE_ROW])(counts + (size_t)HC_MOST_CLUSTERS * HC_SCORE_ROW);
    for (int round = 0; round <= CLUSTER_ROUNDS; round++) {
        const uint8_t *scores = l->scores.data;
        memset(counts, 0, (size_t)model->clusters * HC_SCORE_ROW * sizeof *counts);
        for (size_t read = 0; read < model->read_count; scores += model->reads[read++]) {
            uint64_t length = model->reads[read], lowest = UINT64_MAX, sum = 0;
            unsigned best = 0;
            for (unsigned cluster = 0; cluster < model->clusters && round; cluster++) {
                uint64_t cost = 0;
                for (size_t i = 1; i < length; i++) cost += costs[cluster * HC_SCORE_ROW + scores[i - 1]][scores[i]];
                if (cost < lowest) best = cluster;
                lowest = hc_min(lowest, cost);
            }
            for (size_t i = 0; i < length && !round; i++) sum += scores[i];
            if (!round && length) {
                int above = (int)(sum * 256 / model->scores / length) - model->first_hidden;
                best = (unsigned)hc_clamp((above + 8 * (int)model->clusters) / 16, 0, (int)model->clusters - 1);
            }
            model->read_clusters[read] = (uint8_t)best;
            for (size_t i = 1; i < length; i++) counts[best * HC_SCORE_ROW + scores[i - 1]][scores[i]]++;
        }
        for (size_t i = 0; i < (size_t)model->clusters * HC_SCORE_ROW; i++)
            hc_score_costs(counts[i], model->scores, costs[i]);
    }
}

static uint16_t root_of(uint32_t count) {
    uint32_t root = 0;
    for (uint32_t bit = 1U << 14; bit; bit >>= 1)
        if ((root + bit) * (root + bit - 1) < count) root += bit;
    return (uint16_t)root;
}

hc_status hc_binned_learn(hc_binned_model *model, hc_bytes scores, hc_binned_techniques techniques, hc_error *error) {
    learner l = {model, scores, hc_allocate(HC_ALL_BINS, sizeof(hc_histogram))};
    const bool wanted[HC_BINS_COUNT] = {techniques.hidden == HC_HIDDEN_WINDOW,
                                        true,
                                        techniques.hidden != HC_HIDDEN_NONE,
                                        techniques.nested,
                                        true,
                                        techniques.position,
                                        true,
                                        true,
                                        true};
    uint64_t sum = 0;
    for (size_t i = 0; i < scores.size; i++) sum += scores.data[i];
    model->first_hidden = (uint8_t)(sum * 256 / model->scores / hc_max(scores.size, 1));
    model->hidden = techniques.hidden;
    model->adaptive = techniques.adaptive;
    model->clusters = (unsigned)hc_clamp((int)techniques.clusters, 1, HC_MOST_CLUSTERS);
    bool learned = l.counts != NULL;
    if (learned && model->clusters > 1) cluster_reads(&l);
    for (hc_bins_id id = 0; id < HC_BINS_COUNT && learned; id++) {
        model->bin_counts[id] = 1;
        if (wanted[id]) learned = learn_table(&l, id);
        if (id == HC_BINS_SINGLE) hc_binned_set_transitions(model);
    }
    if (learned) {
        memset(l.counts, 0, HC_MOST_STATES * sizeof *l.counts);
        count_scores(&l, HC_BINS_COUNT);
        for (unsigned state = 0; state < model->bin_counts[HC_BINS_TOP]; state++)
            for (unsigned score = 0; score < model->scores; score++)
                model->roots[state][score] = root_of(l.counts[state][score]);
    }
    free(l.counts);
    return learned ? HC_OK : hc_fail_memory(error);
}
