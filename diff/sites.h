/* Coding which of the panel's variants a sample has.
 *
 * A genome is a mosaic of its relatives (Li and Stephens, Genetics 165, 2003). Each lane, and the source itself, has a
 * weight for being the one that is copied here. A site is predicted by the weight of its carriers; lanes that
 * guessed wrong lose most of theirs, and all gain a little with each base, since the relative may change. */
#ifndef DIFF_SITES_H
#define DIFF_SITES_H

#include "diff/script.h"

#define HC_PATTERN_BITS 10

typedef struct {
    hc_sites_model *model;
    unsigned lanes; /* the source is the last */
    /* A lane's weight is its own and the shared one together, so that a site touches only the lanes it is about. */
    int64_t own[HC_PANEL_LANES + 1];
    int64_t shared;
    int64_t total;
    uint64_t at;        /* of the last site */
    uint64_t rate;      /* of changes of relative, in 2^-32ths a base and lane */
    uint64_t surprises; /* lately, in 65536ths */
    uint64_t bases;     /* over which they came */
    unsigned seen;
    unsigned history;                        /* a bit for each recent site that went against the odds */
    uint16_t patterns[1 << HC_PATTERN_BITS]; /* how the last site with these carriers went */
} hc_mosaic;

void hc_mosaic_start(hc_mosaic *mosaic, hc_sites_model *model, unsigned lanes);

/* Codes whether the sample has something at `at` that these lanes, and no others, have. */
unsigned hc_code_site(hc_coder *coder, hc_mosaic *mosaic, uint64_t at, uint64_t carriers, unsigned bit);

/* Codes a bit for each of the sites that fits into the piece, and appends those it has to the script's `known`. An
 * encoder also appends the piece's other edits to `fresh`. False if the cache is damaged. */
HC_MUST_CHECK bool hc_code_sites(hc_coder *coder, hc_mosaic *mosaic, const hc_panel_view *panel, const hc_sites *sites,
                                 const hc_piece *piece, hc_script *script);

#endif
