#include "diff/model.h"

/* A model that is handed down counts for no more than this many bits in any context. */
#define INHERITED_COUNT 60

void hc_expect_small(hc_number *number, unsigned depth) {
    for (unsigned node = 1; node < 64U >> depth; node *= 2) number->orders[node] = hc_percent(3, 4);
}

void hc_start_edits(hc_edits_model *edits) {
    edits->any_order[1] = hc_percent(2, 8);
    edits->any_indel = hc_percent(12, 8);
    for (unsigned i = 0; i < HC_COUNT_OF(edits->more); i++)
        edits->more[i][0] = edits->more[i][1] = hc_percent(i < 6 ? 10 : i < 9 ? 50 : 97, 2);
    for (unsigned i = 0; i < HC_COUNT_OF(edits->any_transition); i++) edits->any_transition[i] = hc_percent(66, 8);
    for (unsigned i = 0; i < HC_COUNT_OF(edits->size); i++) hc_expect_small(&edits->size[i], 2);
}

void hc_expect_indels(hc_edits_model *edits) {
    hc_start_edits(edits);
    edits->any_indel = hc_percent(99, 30);
}

void hc_model_reset(hc_model *model) {
    memset(model, 0, sizeof *model);
    model->sites.switches = model->junctions.switches = hc_node_make(-13 * 256, 0);
    hc_start_edits(&model->edits);
    hc_expect_small(&model->cases.skipped, 2);
    hc_expect_small(&model->cases.shift.distance, 3);
    hc_expect_small(&model->holes.shift.distance, 2);
}

void hc_model_loosen(hc_model *model) {
    hc_node *nodes = hc_model_nodes(model);
    for (size_t i = 0; i < HC_MODEL_NODES; i++)
        nodes[i] = hc_node_make(hc_node_value(nodes[i]), (unsigned)hc_min(hc_node_count(nodes[i]), INHERITED_COUNT));
}
