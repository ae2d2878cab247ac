/* The panel of format 1: the variants and junctions seen in up to 63 earlier samples, each in a lane of its own, and
 * the model they trained.
 *
 * Its time is the number of samples that have joined it. Lanes only get added, so an image also serves every earlier
 * time of its generation. When a sample joins a full panel, a new generation begins with the newest lanes. */
#ifndef DIFF_PANEL_H
#define DIFF_PANEL_H

#include "diff/alignment.h"
#include "diff/model.h"

#define HC_PANEL_LANES 63
#define HC_PANEL_TURNOVER 32

typedef struct {
    hc_edit edit;
    uint64_t carriers; /* a bit for each lane */
} hc_site;

/* The last base of one piece and the first of the next. Each is kept twice, once for either strand. */
typedef struct {
    hc_step from;
    hc_step to;
    uint64_t between; /* a run */
    uint64_t carriers;
} hc_junction;

HC_INLINE int hc_junction_compare(const hc_junction *a, const hc_junction *b) {
    if (a->from != b->from) return a->from < b->from ? -1 : 1;
    if (a->to != b->to) return a->to < b->to ? -1 : 1;
    return (a->between > b->between) - (a->between < b->between);
}

typedef struct {
    hc_image *image; /* NULL at time 0 */
    unsigned lanes;
} hc_panel_view;

HC_INLINE uint64_t hc_panel_generation(uint64_t time) {
    return time <= HC_PANEL_LANES ? 0 : (time - HC_PANEL_LANES - 1) / HC_PANEL_TURNOVER + 1;
}

HC_INLINE unsigned hc_panel_lanes(uint64_t time) {
    return (unsigned)(time - hc_panel_generation(time) * HC_PANEL_TURNOVER);
}

typedef struct {
    const hc_site *at; /* some may have no carrier among the view's lanes */
    size_t count;
    const uint8_t *inserts;
} hc_sites;

/* The sites that start from `start` up to but not including `end`. False if the cache is damaged. */
HC_MUST_CHECK bool hc_panel_sites(const hc_panel_view *panel, uint64_t start, uint64_t end, hc_sites *sites);

/* Checks the new bases of a site, as hc_image_check() does. */
HC_INLINE bool hc_site_check(const hc_panel_view *panel, const hc_sites *sites, const hc_edit *edit) {
    return edit->inserted <= HC_INLINE_BASES ||
           hc_image_check(panel->image, sites->inserts + edit->bases, hc_packed_size(edit->inserted));
}

typedef struct {
    const hc_junction *at; /* in order; some may have no carrier among the view's lanes */
    size_t count;
} hc_junctions;

/* The junctions that leave from `start` up to but not including `end`. False if the cache is damaged. */
HC_MUST_CHECK bool hc_panel_junctions(const hc_panel_view *panel, hc_step start, hc_step end, hc_junctions *junctions);

/* The model that blocks start from. False if the cache is damaged. */
HC_MUST_CHECK bool hc_panel_model(const hc_panel_view *panel, hc_model *model);

/* The sections of a panel's image. */
enum { HC_PANEL_SITES, HC_PANEL_INSERTS, HC_PANEL_JUNCTIONS, HC_PANEL_CHANGES, HC_PANEL_NOVELTIES };

/* How a node of the model differs from what it was before this many lanes had joined. */
typedef struct {
    uint16_t lanes;
    uint16_t node;
    hc_node value;
} hc_panel_change;

_Static_assert(HC_MODEL_NODES <= UINT16_MAX, "a change must be able to name any node");

/* All of a section, which is empty at time 0. False if the cache is damaged. */
HC_MUST_CHECK bool hc_panel_section(const hc_panel_view *panel, unsigned section, hc_bytes *bytes);

#endif
