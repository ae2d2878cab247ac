#include "lane/model.h"

#include "codecs/logistic.h"

#define NODES (sizeof(hc_lane_model) / sizeof(hc_node))
/* A lesson gives a node one of so many chances, evenly spaced by their log-odds, in 256ths of a bit. */
#define LEVEL_BITS 6
#define LEVEL_STEP 88
/* A node that was taught counts for this many bits. */
#define TAUGHT_COUNT 60
/* What a node costs in a lesson, and the least that it must have gained in the training not to be chance. */
#define NODE_BITS 6
#define LEAST_GAIN 3

static void start_list(hc_list_model *list) {
    for (unsigned pool = 0; pool < 2; pool++) {
        for (unsigned room = 0; room < 16; room++)
            list->ends[pool][0][room] = list->ends[pool][1][room] = hc_percent(pool       ? 10
                                                                               : room < 6 ? 80
                                                                               : room < 9 ? 35
                                                                                          : 4,
                                                                               2);
    }
    list->any_kind[0] = hc_percent(70, 2);
    list->nothing[0] = list->nothing[1] = list->own[0] = list->own[1] = hc_percent(15, 2);
    hc_expect_small(&list->below, 1);
    for (unsigned i = 0; i < 2; i++) hc_expect_small(&list->layer[i], 0);
}

static void start_trail(hc_trail_model *trail) {
    trail->usual_guide[0] = hc_percent(90, 4);
    hc_expect_small(&trail->guides, 2);
    hc_expect_small(&trail->block.distance, 0);
    hc_expect_small(&trail->layer, 2);
    for (unsigned i = 0; i < 16; i++) trail->follows[0][i] = hc_percent(80, 2);
    for (unsigned i = 0; i < 9; i++) trail->same_layer[i / 3][i % 3] = hc_percent(90, 2);
    for (unsigned i = 0; i < 3; i++) {
        hc_expect_small(&trail->rank[i], 2);
        hc_expect_small(&trail->span[i], 5);
        hc_expect_small(&trail->jump[i].distance, 5);
    }
    for (unsigned i = 0; i < HC_COUNT_OF(trail->sync); i++) hc_expect_small(&trail->sync[i].distance, 4);
    trail->fill_is_n = hc_percent(90, 2);
}

void hc_lane_model_reset(hc_lane_model *model) {
    memset(model, 0, sizeof *model);
    hc_expect_small(&model->head.source, 3);
    hc_expect_small(&model->head.layer, 0);
    for (unsigned i = 0; i < 2; i++) hc_expect_small(&model->head.window[i], 0);
    start_trail(&model->trail);
    for (unsigned i = 0; i < 4; i++) model->pane.as_home[i / 2][i % 2] = hc_percent(i / 2 ? 80 : 5, 2);
    start_list(&model->pane.edit_steps);
    start_list(&model->pane.mask_steps);
    hc_start_edits(&model->pane.edits);
    model->pane.masks.covers[0] = model->pane.masks.covers[1] = hc_percent(95, 4);
}

void hc_lay_over(hc_coder *coder, hc_lane_overlay *own, const hc_lane_model *base) {
    size_t lines = sizeof *base / HC_OVERLAY_LINE, whole = lines * HC_OVERLAY_LINE;
    own->overlay = (hc_overlay){(uint8_t *)&own->model, (const uint8_t *)base, own->filled};
    memset(own->filled, 0, lines);
    own->filled[lines] = true;
    memcpy(own->overlay.own + whole, own->overlay.base + whole, sizeof *base - whole);
    coder->overlay = &own->overlay;
}

void hc_lane_model_forget(hc_lane_model *model) {
    hc_node *nodes = (hc_node *)model;
    for (size_t i = 0; i < NODES; i++) nodes[i] = hc_node_make(hc_node_value(nodes[i]), 0);
}

static hc_node node_of_level(unsigned level) {
    return hc_node_of(hc_squash(((int)level - (1 << LEVEL_BITS) / 2) * LEVEL_STEP), TAUGHT_COUNT);
}

static unsigned level_of(hc_node node) {
    int odds = hc_stretch(hc_node_probability(node)) + (1 << LEVEL_BITS) / 2 * LEVEL_STEP + LEVEL_STEP / 2;
    return (unsigned)hc_clamp(odds / LEVEL_STEP, 0, (1 << LEVEL_BITS) - 1);
}

/* Of a bit that is 1 with the chance `truth`, coded with the chance `guess`, in 256ths. */
static int64_t price(unsigned truth, unsigned guess) {
    int64_t one = 16 * 256 - hc_log2(guess), zero = 16 * 256 - hc_log2(HC_PROBABILITY_ONE - guess);
    return (one * truth + zero * (HC_PROBABILITY_ONE - truth)) >> HC_PROBABILITY_BITS;
}

int64_t hc_plan_lesson(hc_lane_model *model, const hc_lane_model *trained, unsigned weight) {
    hc_node *nodes = (hc_node *)model;
    const hc_node *seen = (const hc_node *)trained;
    int64_t total = 0;
    for (size_t i = 0; i < NODES; i++) {
        int64_t count = hc_node_count(seen[i]);
        if (count <= HC_PARENT_WEIGHT) continue;
        unsigned truth = hc_node_probability(seen[i]);
        hc_node taught = node_of_level(level_of(seen[i]));
        int64_t gain =
            count * (price(truth, hc_node_probability(nodes[i])) - price(truth, hc_node_probability(taught))) / 256;
        /* A node that knows nothing pays for learning in every stream. */
        if (hc_node_count(nodes[i]) < TAUGHT_COUNT) gain = gain / 4 + count / 12;
        if (gain < LEAST_GAIN || gain * weight <= NODE_BITS) continue;
        nodes[i] = taught;
        total += gain * weight - NODE_BITS;
    }
    return total;
}

static unsigned exact_level(hc_node node) {
    unsigned level = level_of(node);
    for (unsigned other = 0; node_of_level(level) != node && other >> LEVEL_BITS == 0; other++) level = other;
    return level;
}

void hc_code_lesson(hc_coder *coder, hc_lane_model *model, const hc_lane_model *wanted) {
    hc_node *nodes = (hc_node *)model, levels[2][1 << LEVEL_BITS] = {{0}};
    const hc_node *goal = (const hc_node *)wanted;
    hc_number skip = {0};
    hc_offset shift = {0};
    for (size_t at = 0;; at++) {
        size_t next = at;
        while (goal && next < NODES && goal[next] == nodes[next]) next++;
        at += hc_code_number(coder, &skip, NODES - at, next - at);
        if (at == NODES) return;
        unsigned level = goal ? exact_level(goal[at]) : 0, most = (1 << LEVEL_BITS) - 1;
        if (hc_node_count(nodes[at]) == TAUGHT_COUNT) {
            level = (unsigned)hc_code_offset(coder, &shift, level_of(nodes[at]), 0, most, level);
        } else {
            level = hc_code_tree(coder, levels[hc_node_count(nodes[at]) > 0], NULL, LEVEL_BITS, most, level);
        }
        nodes[at] = node_of_level(level);
    }
}
