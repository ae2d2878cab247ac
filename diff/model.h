/* All that the coders of this folder learn. A block starts from the model that its cohort hands down, or from the
 * built-in one. It is nothing but nodes, so that a panel can treat it as an array. */
#ifndef DIFF_MODEL_H
#define DIFF_MODEL_H

#include "codecs/adaptive.h"

#define HC_RECENT_EXITS 16

typedef struct {
    hc_node more[4]; /* by the kind of the piece before, as is the next */
    hc_node literal[4];
    hc_node known[8];
    hc_node pooled[2][12];
    hc_number literal_length;
    hc_node near[4];
    hc_node exit[3][HC_RECENT_EXITS];
    hc_offset jump[2];
    hc_node in_pool;
    hc_node reversed[3];
    hc_node to_the_end[2];
    hc_number span[2];
    hc_number short_of_end;
} hc_skeleton_model;

#define HC_ODDS_LEVELS 32

typedef struct {
    hc_node by_odds[HC_ODDS_LEVELS][3][3];
    /* These hold log-odds to add, not chances. */
    hc_node by_share[8][8];
    hc_node by_history[64][2];
    hc_node by_site[4][8][3];
    hc_node switches; /* holds log2 of how often the closest relative changes, a base */
} hc_sites_model;

#define HC_DENSITIES 20

typedef struct {
    hc_node more[16][2];
    hc_node any_order[32];
    hc_node order[HC_DENSITIES][4][32];
    hc_digits gap_digits;
    hc_node any_frame[4];
    hc_node frame[4][4][3][4];

    hc_node any_indel;
    hc_node indel[6][4][2];
    hc_node deletes[6];
    hc_node also_inserts[6];
    hc_node whole_units[2];
    hc_number size[5];
    hc_node duplicates[6][3];
    hc_node any_base[4][4];
    hc_node base[4][4][4][4];

    hc_node any_transition[4];
    hc_node transition[3][64];
    hc_node any_transversion[4];
    hc_node transversion[2][64];
} hc_edits_model;

typedef struct {
    hc_node hit[2][16];
    hc_node last[4];
    hc_node near[2][4];
    hc_number skipped;
    hc_offset shift;
    hc_number run[2];
} hc_case_model;

typedef struct {
    hc_node more[3];
    hc_node foreseen[2];
    hc_number skipped;
    hc_offset shift;
    hc_number distance;
    hc_node same_length;
    hc_number length;
    hc_node same_letter[3];
    hc_node letter[128];
} hc_holes_model;

typedef struct {
    hc_skeleton_model skeleton;
    hc_sites_model junctions;
    hc_sites_model sites;
    hc_edits_model edits;
    hc_case_model cases;
    hc_holes_model holes;
} hc_model;

#define HC_MODEL_NODES (sizeof(hc_model) / sizeof(hc_node))

HC_INLINE hc_node *hc_model_nodes(hc_model *model) { return (hc_node *)model; }

/* The built-in model. */
void hc_model_reset(hc_model *model);

HC_INLINE hc_node hc_percent(unsigned chance, unsigned count) {
    return hc_node_of(chance * HC_PROBABILITY_ONE / 100, count);
}

/* All but rules out the orders from 2^`depth` up. */
void hc_expect_small(hc_number *number, unsigned depth);

/* Turns a zeroed model into the built-in one. */
void hc_start_edits(hc_edits_model *edits);

/* Turns a zeroed model into one for edits among which there are no substitutions. */
void hc_expect_indels(hc_edits_model *edits);

/* Makes a model that one sample has trained ready to adapt to the next. */
void hc_model_loosen(hc_model *model);

#endif
