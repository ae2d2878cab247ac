#include "diff/panel.h"

bool hc_panel_section(const hc_panel_view *panel, unsigned section, hc_bytes *bytes) {
    *bytes = panel->image ? panel->image->sections[section] : (hc_bytes){0};
    return !panel->image || hc_image_check(panel->image, bytes->data, bytes->size);
}

bool hc_panel_sites(const hc_panel_view *panel, uint64_t start, uint64_t end, hc_sites *sites) {
    size_t first, last;
    *sites = (hc_sites){0};
    if (!panel->image) return true;
    if (!hc_image_find(panel->image, HC_PANEL_SITES, sizeof(hc_site), start, end, &first, &last)) return false;
    const hc_bytes *sections = panel->image->sections;
    *sites = (hc_sites){(const hc_site *)sections[HC_PANEL_SITES].data + first, last - first,
                        sections[HC_PANEL_INSERTS].data};
    return true;
}

bool hc_panel_junctions(const hc_panel_view *panel, hc_step start, hc_step end, hc_junctions *junctions) {
    size_t first, last;
    if (!hc_image_find(panel->image, HC_PANEL_JUNCTIONS, sizeof(hc_junction), start, end, &first, &last)) return false;
    *junctions =
        (hc_junctions){(const hc_junction *)panel->image->sections[HC_PANEL_JUNCTIONS].data + first, last - first};
    return true;
}

bool hc_panel_model(const hc_panel_view *panel, hc_model *model) {
    hc_bytes bytes;
    hc_model_reset(model);
    if (!hc_panel_section(panel, HC_PANEL_CHANGES, &bytes)) return false;
    const hc_panel_change *changes = (const hc_panel_change *)bytes.data;
    for (size_t i = 0; i < bytes.size / sizeof *changes && changes[i].lanes <= panel->lanes; i++)
        hc_model_nodes(model)[changes[i].node] = changes[i].value;
    return true;
}
