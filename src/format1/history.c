#include "format1/history.h"

#include <inttypes.h>
#include <stdio.h>

#include "format1/parts.h"

typedef struct {
    hc_support support;
    hc_history *history;
    hc_epoch epoch;
    bool replaying; /* the history is catching up: it is ready, and sees to its own damage */
    hc_basis basis;
} old_support;

static void free_histories(void *first) {
    for (hc_history *history = first, *next; history; history = next) {
        next = history->next;
        hc_history_reset(history, false);
        HC_ARRAY_FREE(&history->segments);
        HC_ARRAY_FREE(&history->chains);
        HC_ARRAY_FREE(&history->panels);
        free(history);
    }
}

static hc_status history_of(hc_store *store, uint64_t id, hc_history **history, hc_error *error) {
    hc_held *held = &store->held[HC_HELD_HISTORIES];
    hc_reference *reference;
    for (*history = held->data; *history; *history = (*history)->next)
        if ((*history)->reference->item.id == id) return HC_OK;
    HC_TRY(hc_reference_of(store, id, &reference, error));
    hc_history *self = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->store = store;
    self->reference = reference;
    HC_PUSH(&self->segments, (hc_segment){0});
    HC_PUSH(&self->chains, reference->item.chain);
    if (self->segments.failed || self->chains.failed) {
        free_histories(self);
        return hc_fail_memory(error);
    }
    hc_history_reset(self, false);
    char name[32];
    (void)snprintf(name, sizeof name, "cohort-%" PRIu64, id);
    if (store->root->folder && hc_path_join(&self->path, store->cache, name) == 0) self->folder = self->path.text;
    reference->holders++;
    self->next = held->data;
    *held = (hc_held){*history = self, free_histories};
    return HC_OK;
}

static bool has_reached(const hc_history *history, hc_epoch epoch) {
    return history->tip.source_size >= epoch.source_size && history->tip.panel_time >= epoch.panel_time;
}

static bool is_damaged(const hc_history *history) {
    return hc_history_damaged(history) || hc_segment_damaged(&history->reference->segment);
}

static hc_status view(hc_history *history, hc_epoch epoch, hc_basis *basis, hc_error *error) {
    if (!has_reached(history, epoch)) return hc_fail_damaged(error, "catalogue");
    basis->source = (hc_source){history->segments.at, history->segments.count, epoch.source_size};
    hc_bytes primer = hc_source_primer(&basis->source);
    bool sound = hc_image_check(history->segments.at->image, primer.data, primer.size) &&
                 hc_history_panel(history, epoch.panel_time, &basis->panel) &&
                 hc_panel_model(&basis->panel, &basis->model);
    return sound ? HC_OK : hc_fail_damaged(error, "cache");
}

static hc_status create_support(hc_history *history, const hc_item *item, bool replaying, hc_support **support,
                                hc_error *error);

static hc_status replay(hc_history *history, const hc_item *item, hc_error *error) {
    hc_support *support;
    hc_decoder *decoder;
    if (item->before.source_size != history->tip.source_size || item->before.panel_time != history->tip.panel_time ||
        hc_item_after(item).source_size > HC_MAX_SOURCE_SIZE)
        return hc_fail_damaged(error, "catalogue");
    HC_TRY(create_support(history, item, true, &support, error));
    HC_TRY(hc_decoder_open(&decoder, history->store, item, support, 0, error));
    decoder->task = "learning from";
    hc_status status = hc_history_grow(history, decoder, error);
    hc_decoder_close(decoder);
    return status;
}

static bool shapes(const hc_history *history, const hc_item *item) {
    return item->legacy && item->reference == history->reference->item.id && hc_item_changes_cohort(item);
}

static hc_status catch_up(hc_history *history, hc_epoch epoch, hc_error *error) {
    hc_item item;
    hc_status status = HC_OK;
    bool grew = false;
    while (status == HC_OK && !has_reached(history, epoch)) {
        status = hc_shelf_next(history->store, history->seen, &item, error);
        /* The epochs tell whether a damaged entry mattered. */
        if (status == HC_ERR_DAMAGED && history->seen < hc_shelf_count(history->store)) {
            item = (hc_item){.id = history->seen + 1};
            status = HC_OK;
        }
        if (status != HC_OK || !item.id) break;
        if (!shapes(history, &item)) {
            history->seen = item.id;
            continue;
        }
        if (!grew) hc_cache_make_folder(history->folder);
        status = replay(history, &item, error);
        if (status != HC_OK) hc_error_prefix(error, "it leans on %s%s", item.name, item.removed ? " (removed)" : "");
        grew = true;
        /* Large panels go to files as they are made, and saving clears away the ones before. */
        const hc_image *panel = history->panels.count ? history->panels.at[history->panels.count - 1].image : NULL;
        if (panel && !hc_image_in_memory(panel)) hc_history_save(history);
    }
    if (grew) hc_history_save(history);
    return status;
}

static hc_status try_to_recall(hc_history *history, hc_epoch epoch, hc_basis *basis, hc_error *error) {
    if (!history->loaded && !has_reached(history, epoch)) {
        history->loaded = true;
        hc_history_load(history);
    }
    if (hc_history_damaged(history)) {
        hc_note(history->store, HC_NOTE_INFO, "the cache of %s is incomplete or damaged; mending it",
                history->reference->item.name);
        hc_history_reset(history, true);
    }
    HC_TRY(hc_reference_load(history->reference, false, error));
    history->segments.at[0] = history->reference->segment;
    HC_TRY(catch_up(history, epoch, error));
    return view(history, epoch, basis, error);
}

static hc_status give_basis(hc_support *support, const hc_basis **basis, hc_error *error) {
    old_support *self = (old_support *)support;
    *basis = &self->basis;
    if (self->replaying) return view(self->history, self->epoch, &self->basis, error);
    for (unsigned attempt = 1;; attempt++) {
        hc_status status = try_to_recall(self->history, self->epoch, &self->basis, error);
        if (status != HC_ERR_DAMAGED || !is_damaged(self->history) || attempt == HC_HEAL_ATTEMPTS) return status;
    }
}

static bool tell_damage(hc_support *support) {
    const old_support *self = (old_support *)support;
    return !self->replaying && is_damaged(self->history);
}

static void close_support(hc_support *support) { free(support); }

static hc_status create_support(hc_history *history, const hc_item *item, bool replaying, hc_support **support,
                                hc_error *error) {
    old_support *self = malloc(sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->support = (hc_support){give_basis, tell_damage, close_support, {0}};
    self->history = history;
    self->epoch = item->before;
    self->replaying = replaying;
    *support = &self->support;
    return HC_OK;
}

hc_status hc_history_support(hc_store *store, const hc_item *item, hc_support **support, hc_error *error) {
    hc_history *history;
    HC_TRY(history_of(store, item->reference, &history, error));
    return create_support(history, item, false, support, error);
}

hc_status hc_history_check(hc_store *store, const hc_item *item, uint64_t *damaged, hc_error *error) {
    hc_history *history;
    hc_item earlier;
    HC_TRY(history_of(store, item->reference, &history, error));
    for (uint64_t next = hc_max(history->verified, item->reference) + 1; next < item->id; history->verified = next++) {
        HC_TRY(hc_shelf_item(store, next, &earlier, error));
        hc_status status =
            shapes(history, &earlier) ? hc_shelf_copy(store, &earlier, NULL, hc_hasher_sink(NULL), error) : HC_OK;
        if (status != HC_OK) *damaged = next;
        HC_TRY(status);
    }
    return HC_OK;
}
