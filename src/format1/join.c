#include "format1/join.h"

#include "base/sort.h"

/* The lane's edits in the panel's order, each as its position above its index. NULL if memory runs out. */
static uint64_t *sort_lane(const hc_panel_lane *lane) {
    const hc_edit *edits = lane->edits.at;
    size_t count = lane->edits.count;
    uint64_t *keys = hc_allocate(count, sizeof *keys), *spare = hc_allocate(count, sizeof *spare);
    if (!keys || !spare) {
        free(keys);
        free(spare);
        return NULL;
    }
    for (size_t i = 0; i < count; i++) keys[i] = edits[i].at << HC_LANE_EDIT_BITS | i;
    hc_sort(keys, spare, count, HC_LANE_EDIT_BITS);
    free(spare);

    uint64_t index = hc_low_bits(HC_LANE_EDIT_BITS);
    for (size_t i = 1; i < count; i++) {
        uint64_t key = keys[i];
        size_t to = i;
        for (; to && (keys[to - 1] ^ key) <= index; to--) {
            const hc_edit *before = &edits[keys[to - 1] & index];
            if (hc_edit_compare(before, lane->inserts.data, &edits[key & index], lane->inserts.data) <= 0) break;
            keys[to] = keys[to - 1];
        }
        keys[to] = key;
    }
    return keys;
}

typedef struct {
    hc_image_writer *writer;
    hc_buffer inserts;
    hc_site batch[512];
    size_t count;
} site_writer;

static void flush_sites(site_writer *out) {
    hc_image_append(out->writer, out->batch, out->count * sizeof *out->batch);
    out->count = 0;
}

HC_INLINE void put_site(site_writer *out, const hc_edit *edit, const uint8_t *inserts, uint64_t carriers) {
    if (!carriers) return;
    if (out->count == HC_COUNT_OF(out->batch)) flush_sites(out);
    hc_site *site = &out->batch[out->count++];
    *site = (hc_site){*edit, carriers};
    if (edit->inserted > HC_INLINE_BASES) hc_edit_set_bases(&site->edit, inserts + edit->bases, &out->inserts);
}

static void merge_sites(site_writer *out, hc_sites old, unsigned dropped, const hc_panel_lane *lane,
                        const uint64_t *keys, uint64_t carrier) {
    const uint8_t *inserts = lane->inserts.data;
    const hc_edit *previous = NULL;
    size_t next = 0;
    for (size_t i = 0; i < lane->edits.count; i++) {
        const hc_edit *edit = &lane->edits.at[keys[i] & hc_low_bits(HC_LANE_EDIT_BITS)];
        if (previous && hc_edit_compare(previous, inserts, edit, inserts) == 0) continue;
        previous = edit;
        int order = 1;
        for (; next < old.count && (order = hc_edit_compare(&old.at[next].edit, old.inserts, edit, inserts)) < 0;
             next++)
            put_site(out, &old.at[next].edit, old.inserts, old.at[next].carriers >> dropped);
        put_site(out, edit, inserts, carrier | (order == 0 ? old.at[next++].carriers >> dropped : 0));
    }
    for (; next < old.count; next++) put_site(out, &old.at[next].edit, old.inserts, old.at[next].carriers >> dropped);
    flush_sites(out);
}

static int compare_junctions(const void *a, const void *b) { return hc_junction_compare(a, b); }

static void merge_junctions(hc_image_writer *writer, hc_bytes section, unsigned dropped, hc_panel_lane *lane,
                            uint64_t carrier) {
    const hc_junction *old = (const hc_junction *)section.data, *new = lane->junctions.at;
    size_t old_count = section.size / sizeof *old, new_count = lane->junctions.count;
    if (new_count) qsort(lane->junctions.at, new_count, sizeof *new, compare_junctions);
    for (size_t i = 0, j = 0; i < old_count || j < new_count;) {
        bool is_old = j == new_count || (i < old_count && compare_junctions(&old[i], &new[j]) <= 0);
        hc_junction merged = is_old ? old[i++] : new[j];
        merged.carriers >>= dropped;
        for (; j < new_count && compare_junctions(&merged, &new[j]) == 0; j++) merged.carriers |= carrier;
        if (merged.carriers) hc_image_append(writer, &merged, sizeof merged);
    }
    hc_image_end_section(writer);
}

static void put_changes(hc_image_writer *writer, hc_model *before, hc_model *after, unsigned lanes) {
    const hc_node *old = hc_model_nodes(before), *new = hc_model_nodes(after);
    for (size_t i = 0; i < HC_MODEL_NODES; i++)
        if (old[i] != new[i])
            hc_image_append(writer, &(hc_panel_change){(uint16_t)lanes, (uint16_t)i, new[i]}, sizeof(hc_panel_change));
}

hc_status hc_panel_join(const hc_panel_view *panel, hc_panel_lane *lane, const hc_image_place *place, hc_image **joined,
                        hc_error *error) {
    unsigned dropped = panel->lanes == HC_PANEL_LANES ? HC_PANEL_TURNOVER : 0, kept = panel->lanes - dropped;
    hc_model before, after = lane->model;
    hc_bytes old[HC_PANEL_NOVELTIES + 1];
    bool sound = hc_panel_model(panel, &before);
    for (unsigned section = 0; section < HC_COUNT_OF(old); section++)
        sound &= hc_panel_section(panel, section, &old[section]);
    if (!sound) return hc_fail_damaged(error, "cache");
    if (dropped) hc_model_reset(&before);
    hc_model_loosen(&after);

    site_writer out = {0};
    uint64_t *keys = sort_lane(lane);
    hc_status status = keys ? hc_image_begin(&out.writer, place, error) : hc_fail_memory(error);
    if (status == HC_OK) {
        hc_sites sites = {(const hc_site *)old[HC_PANEL_SITES].data, old[HC_PANEL_SITES].size / sizeof(hc_site),
                          old[HC_PANEL_INSERTS].data};
        merge_sites(&out, sites, dropped, lane, keys, UINT64_C(1) << kept);
        hc_image_end_section(out.writer);
        hc_image_put_section(out.writer, out.inserts.data, out.inserts.size);
        merge_junctions(out.writer, old[HC_PANEL_JUNCTIONS], dropped, lane, UINT64_C(1) << kept);
        if (!dropped) hc_image_append(out.writer, old[HC_PANEL_CHANGES].data, old[HC_PANEL_CHANGES].size);
        put_changes(out.writer, &before, &after, kept + 1);
        hc_image_end_section(out.writer);
        if (kept) hc_image_append(out.writer, old[HC_PANEL_NOVELTIES].data + 8 * (size_t)dropped, 8 * (size_t)kept);
        hc_image_put_section(out.writer, &lane->novelty, sizeof lane->novelty);
        status = hc_buffer_status(&out.inserts, error);
    }
    free(keys);
    hc_buffer_free(&out.inserts);
    if (status == HC_OK) return hc_image_finish(out.writer, joined, error);
    hc_image_abandon(out.writer);
    return status;
}
