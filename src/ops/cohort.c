#include <inttypes.h>
#include <stdio.h>

#include "diff/index.h"
#include "ops/cohort_parts.h"
#include "ops/decoder.h"
#include "ops/reference.h"

/* What a call needs of the cohort. */
typedef struct {
    hc_epoch epoch;  /* catch up until the tip is at least this, */
    uint64_t last;   /* or this item has been seen */
    size_t indexes;  /* for so many segments */
    hc_basis *basis; /* if not NULL, of the epoch or else the tip */
} need;

static const hc_epoch future = {UINT64_MAX, UINT64_MAX, 0};

static hc_status create(hc_store *store, uint64_t reference, hc_cohort **cohort, hc_error *error) {
    hc_cohort *self = *cohort = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->store = store;
    hc_status status = hc_shelf_item(store, reference, &self->reference, error);
    self->home = store;
    self->original = self->reference;
    if (status == HC_OK && self->reference.external) {
        status = hc_store_resolve(store, &self->reference, &self->original, error);
        self->home = store->host;
    }
    if (status == HC_OK) {
        HC_PUSH(&self->segments, (hc_segment){0});
        HC_PUSH(&self->chains, self->reference.chain);
        if (self->segments.failed || self->chains.failed) status = hc_fail_memory(error);
    }
    if (status == HC_OK) {
        hc_cohort_reset(self, false);
        return HC_OK;
    }
    hc_cohort_free(self);
    *cohort = NULL;
    return status;
}

void hc_cohort_free(hc_cohort *cohort) {
    if (!cohort) return;
    hc_cohort_reset(cohort, false);
    if (cohort->segments.count) hc_segment_free(cohort->segments.at);
    HC_ARRAY_FREE(&cohort->segments);
    HC_ARRAY_FREE(&cohort->chains);
    HC_ARRAY_FREE(&cohort->panels);
    free(cohort);
}

hc_status hc_cohort_of(hc_store *store, uint64_t reference, hc_cohort **cohort, hc_error *error) {
    for (*cohort = store->cohorts; *cohort; *cohort = (*cohort)->next)
        if ((*cohort)->reference.id == reference) return HC_OK;
    HC_TRY(create(store, reference, cohort, error));
    char name[32];
    (void)snprintf(name, sizeof name, "cohort-%" PRIu64, reference);
    if (store->root->folder && hc_path_join(&(*cohort)->path, store->cache, name) == 0)
        (*cohort)->folder = (*cohort)->path.text;
    (*cohort)->next = store->cohorts;
    store->cohorts = *cohort;
    return HC_OK;
}

void hc_cohorts_save(hc_store *store) {
    for (hc_cohort *cohort = store->cohorts; cohort; cohort = cohort->next) hc_cohort_save(cohort);
}

void hc_cohorts_close(hc_store *store) {
    for (hc_cohort *cohort; (cohort = store->cohorts);) {
        store->cohorts = cohort->next;
        hc_cohort_free(cohort);
    }
}

static bool is_damaged(const hc_image *image) { return image && image->damaged; }

static bool additions_damaged(const hc_cohort *cohort) {
    bool damaged = cohort->broken;
    for (size_t i = 1; i < cohort->segments.count; i++) damaged |= is_damaged(cohort->segments.at[i].image);
    for (size_t i = 0; i < cohort->panels.count; i++) damaged |= is_damaged(cohort->panels.at[i].image);
    return damaged;
}

bool hc_cohort_damaged(const hc_cohort *cohort) {
    bool damaged = is_damaged(cohort->segments.at->image) || additions_damaged(cohort);
    for (size_t i = 0; i < cohort->segments.count; i++)
        damaged |= cohort->segments.at[i].index && is_damaged(cohort->segments.at[i].index->image);
    return damaged;
}

/* Throws away what is damaged, so that it counts as missing. */
static hc_status discard_damage(hc_cohort *cohort, hc_error *error) {
    hc_note(cohort->store, HC_NOTE_INFO, "the cache of %s is incomplete or damaged; mending it",
            cohort->reference.name);
    for (size_t i = 0; i < cohort->segments.count; i++) {
        hc_segment *segment = &cohort->segments.at[i];
        hc_image_place place = hc_segment_place(cohort, i, HC_CACHE_INDEX);
        if (!segment->index || !is_damaged(segment->index->image)) continue;
        hc_cache_remove(&place);
        hc_index_free(segment->index);
        segment->index = NULL;
    }
    if (is_damaged(cohort->segments.at->image)) {
        hc_image_place place = hc_segment_place(cohort, 0, HC_CACHE_BASES);
        hc_cache_remove(&place);
        hc_segment_free(cohort->segments.at);
    }
    if (!additions_damaged(cohort)) return HC_OK;
    if (cohort->forked) return hc_fail_memory(error); /* nothing else can break one that is in memory */
    hc_cohort_reset(cohort, true);
    return HC_OK;
}

static hc_status need_reference(hc_cohort *cohort, hc_error *error) {
    hc_segment *segment = cohort->segments.at;
    if (segment->image) return HC_OK;
    hc_image_place place = hc_segment_place(cohort, 0, HC_CACHE_BASES);
    hc_image *image = hc_cache_open(&place);
    if (image) {
        *segment = hc_segment_of(image, 0);
        return HC_OK;
    }
    hc_cache_remove(&place);
    if (place.folder) hc_note(cohort->store, HC_NOTE_INFO, "unpacking %s into the cache", cohort->reference.name);
    hc_status status = hc_reference_rebuild(cohort->home, &cohort->original, 0, segment, error);
    if (status != HC_OK) hc_error_prefix(error, "reference %s", cohort->reference.name);
    return status;
}

static hc_status need_index(hc_cohort *cohort, size_t index, hc_error *error) {
    hc_segment *segment = &cohort->segments.at[index];
    hc_image_place place = hc_segment_place(cohort, index, HC_CACHE_INDEX);
    hc_image *image = segment->index ? NULL : hc_cache_open(&place);
    if (segment->index || (image && hc_index_attach(segment, image))) return HC_OK;
    hc_cache_remove(&place);
    if (index == 0)
        HC_TRY(hc_report_progress(cohort->store, (hc_progress){"indexing", cohort->reference.name, 0, 0}, error));
    HC_TRY(hc_index_build(segment, cohort->store->workers, &place, &image, error));
    if (index == 0) (void)hc_cache_save(image, &place);
    cohort->unsaved |= index > 0;
    return hc_index_attach(segment, image) ? HC_OK : hc_fail_memory(error);
}

static bool has_reached(const hc_cohort *cohort, hc_epoch epoch) {
    return cohort->tip.source_size >= epoch.source_size && cohort->tip.panel_time >= epoch.panel_time;
}

static hc_status catch_up(hc_cohort *cohort, const need *wanted, hc_error *error) {
    hc_item item;
    hc_status status = HC_OK;
    bool grew = false;
    while (status == HC_OK && !cohort->forked && cohort->seen < wanted->last && !has_reached(cohort, wanted->epoch)) {
        status = hc_shelf_next(cohort->store, cohort->seen, &item, error);
        /* A reader finds out by the epochs whether a damaged entry mattered. */
        if (status == HC_ERR_DAMAGED && wanted->basis && !wanted->indexes &&
            cohort->seen < hc_shelf_count(cohort->store)) {
            item = (hc_item){.id = cohort->seen + 1};
            status = HC_OK;
        }
        if (status != HC_OK || !item.id) break;
        if (item.reference != cohort->reference.id || !hc_item_changes_cohort(&item)) {
            cohort->seen = item.id;
            continue;
        }
        if (!grew) hc_cache_make_folder(cohort->folder);
        status = hc_cohort_replay(cohort, &item, HC_DECODE_REPLAY, error);
        if (status != HC_OK) hc_error_prefix(error, "it leans on %s%s", item.name, item.removed ? " (removed)" : "");
        grew = true;
        /* Large panels go to files as they are made, and saving clears away the ones before. */
        const hc_image *panel = cohort->panels.count ? cohort->panels.at[cohort->panels.count - 1].image : NULL;
        if (panel && !hc_image_in_memory(panel)) hc_cohort_save(cohort);
    }
    if (grew) hc_cohort_save(cohort);
    return status;
}

hc_status hc_cohort_view(hc_cohort *cohort, hc_epoch epoch, hc_basis *basis, hc_error *error) {
    if (!has_reached(cohort, epoch)) return hc_fail_damaged(error, "catalogue");
    basis->source = (hc_source){cohort->segments.at, cohort->segments.count, epoch.source_size};
    hc_bytes primer = hc_source_primer(&basis->source);
    bool sound = hc_image_check(cohort->segments.at->image, primer.data, primer.size) &&
                 hc_cohort_panel(cohort, epoch.panel_time, &basis->panel) &&
                 hc_panel_model(&basis->panel, &basis->model);
    return sound ? HC_OK : hc_fail_damaged(error, "cache");
}

static hc_status try_to_meet(hc_cohort *cohort, const need *wanted, hc_error *error) {
    if (!cohort->loaded && !has_reached(cohort, wanted->epoch)) {
        cohort->loaded = true;
        hc_cohort_load(cohort);
    }
    if (hc_cohort_damaged(cohort)) HC_TRY(discard_damage(cohort, error));
    HC_TRY(need_reference(cohort, error));
    HC_TRY(catch_up(cohort, wanted, error));
    if (wanted->indexes > 1) hc_cache_make_folder(cohort->folder);
    for (size_t i = 0; i < hc_min(wanted->indexes, cohort->segments.count); i++) HC_TRY(need_index(cohort, i, error));
    if (!wanted->basis) return HC_OK;
    return hc_cohort_view(cohort, wanted->indexes ? cohort->tip : wanted->epoch, wanted->basis, error);
}

static hc_status meet(hc_cohort *cohort, need wanted, hc_error *error) {
    hc_status status = try_to_meet(cohort, &wanted, error);
    for (unsigned attempt = 1; status == HC_ERR_DAMAGED && hc_cohort_damaged(cohort) && attempt < HC_HEAL_ATTEMPTS;
         attempt++)
        status = try_to_meet(cohort, &wanted, error);
    return status;
}

hc_status hc_cohort_recall(hc_cohort *cohort, hc_epoch epoch, hc_basis *basis, hc_error *error) {
    return meet(cohort, (need){epoch, UINT64_MAX, 0, basis}, error);
}

hc_status hc_cohort_latest(hc_cohort *cohort, hc_epoch *epoch, hc_basis *basis, hc_error *error) {
    HC_TRY(meet(cohort, (need){future, UINT64_MAX, basis ? SIZE_MAX : 0, basis}, error));
    *epoch = cohort->tip;
    return HC_OK;
}

hc_status hc_cohort_index(hc_cohort *cohort, const hc_segment **segment, hc_error *error) {
    HC_TRY(meet(cohort, (need){.indexes = 1}, error));
    *segment = cohort->segments.at;
    return HC_OK;
}

hc_status hc_cohort_fork(hc_store *store, uint64_t reference, uint64_t last, hc_cohort **cohort, hc_error *error) {
    HC_TRY(create(store, reference, cohort, error));
    hc_status status = meet(*cohort, (need){.epoch = future, .last = last}, error);
    (*cohort)->forked = true;
    return status;
}
