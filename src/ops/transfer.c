#include "ops/transfer.h"

#include "base/spill.h"
#include "cohort/open.h"

/* What of an item is as it was: its part and its lesson, or all of it. */
enum { KEPT = 1, SAME = 2, FLAG_BITS = 2 };

static hc_status place(hc_transfer *t, uint64_t old_id, uint64_t new_id, unsigned flags, hc_error *error) {
    while (t->places.count <= old_id && !t->places.failed) HC_SPILL_PUSH(&t->places, 0);
    if (t->places.failed) return hc_fail_memory(error);
    t->places.at[old_id] = new_id << FLAG_BITS | flags;
    return HC_OK;
}

static uint64_t place_of(const hc_transfer *t, uint64_t id) { return id < t->places.count ? t->places.at[id] : 0; }

hc_status hc_transfer_place(hc_transfer *t, uint64_t old_id, uint64_t new_id, bool same, hc_error *error) {
    return place(t, old_id, new_id, same ? SAME | KEPT : 0, error);
}

hc_status hc_transfer_look(hc_transfer *t, uint64_t id, hc_item *item, bool *copyable, hc_error *error) {
    HC_TRY(hc_shelf_leans(t->from, id, true, item, &t->leans, error));
    *copyable = !item->reference || !(item->legacy || (t->afresh && hc_item_has_lane(item)));
    if (!item->reference) return HC_OK;
    item->reference = place_of(t, item->reference) >> FLAG_BITS;
    if (!item->reference) return hc_fail_damaged(error, "catalogue");
    for (size_t i = 0; i < t->leans.count; i++) {
        uint64_t theirs = place_of(t, t->leans.at[i]);
        t->leans.at[i] = theirs >> FLAG_BITS;
        unsigned needed = i < item->donors ? SAME : KEPT;
        *copyable &= (theirs & needed) && t->leans.at[i] > item->reference;
    }
    return HC_OK;
}

static hc_status encode_again(hc_store *from, uint64_t id, hc_encoding *encoding, hc_item *item, hc_error *error) {
    hc_item old;
    HC_TRY(hc_shelf_item(from, id, &old, error));
    HC_TRY(hc_open_item(&encoding->decoder, from, &old, HC_DECODE_TEXT, error));
    hc_status status = hc_encode_body(encoding, item, error);
    hc_decoder_close(encoding->decoder);
    return status;
}

static hc_status read_old(void *user, size_t index, hc_encoding *encoding, hc_item *item, hc_error *error) {
    const hc_transfer *t = user;
    bool aside = t->wave.entrants.count > 1 && !t->wave.in_turn;
    hc_store *from = aside ? hc_session_take_quiet(t->from->root) : t->from;
    hc_status status = from ? encode_again(from, t->waiting.at[index], encoding, item, error) : hc_fail_memory(error);
    if (from && aside) hc_session_give_back(from);
    return status;
}

static hc_status store_wave(hc_wave *wave, hc_error *error) {
    HC_TRY(hc_cohorts_trim(wave->encoding.store, wave->cohorts, error));
    HC_TRY(hc_wave_read(wave, error));
    for (size_t i = 0; i < wave->entrants.count; i++) {
        const hc_entrant *entrant = wave->entrants.at[i];
        if (entrant->status == HC_OK) continue;
        *error = entrant->error;
        hc_error_prefix(error, "%s", entrant->draft.item.name);
        return entrant->status;
    }
    hc_status status = hc_wave_store(wave, error);
    if (status != HC_OK && wave->stored < wave->entrants.count)
        hc_error_prefix(error, "%s", wave->entrants.at[wave->stored]->draft.item.name);
    return status;
}

hc_status hc_transfer_flush(hc_transfer *t, hc_error *error) {
    if (!t->waiting.count) return HC_OK;
    t->wave.encoding.progress = (hc_progress){t->task, t->wave.entrants.at[0]->draft.item.name, 0, 0};
    hc_status status = store_wave(&t->wave, error);
    hc_wave_clear(&t->wave);
    t->waiting.count = 0;
    return status;
}

static hc_status keep_from(hc_family *family, const hc_item *old, bool teaches, hc_entrant *e, hc_error *error) {
    const hc_taught_model *model;
    hc_strand part;
    if (old->pooled) {
        HC_TRY(hc_family_bases(family, hc_origin_of(old->id), hc_origin_of(old->id) + old->pooled, &part, error));
        hc_bases_copy(family->root->cpu, &e->kept_part, part, 0, part.count);
    }
    if (teaches) {
        HC_TRY(hc_model_of(family, old->id, &model, error));
        if (!(e->kept_lesson = malloc(sizeof *e->kept_lesson))) return hc_fail_memory(error);
        *e->kept_lesson = model->model;
    }
    return hc_buffer_status(&e->kept_part.bytes, error);
}

static hc_status keep(hc_transfer *t, uint64_t id, hc_entrant *e, hc_error *error) {
    hc_item old;
    hc_schooling schooling;
    hc_family *family;
    HC_TRY(hc_shelf_item(t->from, id, &old, error));
    HC_TRY(hc_read_schooling(t->from, &old, &schooling, error));
    HC_TRY(hc_family_take(t->from, old.reference, &family, error));
    hc_status status = keep_from(family, &old, schooling.teaches, e, error);
    hc_family_drop(family);
    return status;
}

static hc_status enter(hc_transfer *t, const hc_item *old, hc_error *error) {
    hc_cohort *cohort;
    hc_entrant *e;
    bool keeps = !t->is_partial && !t->afresh && hc_item_has_lane(old);
    if (!t->target) return hc_fail_damaged(error, "catalogue");
    if (!t->waiting.count)
        t->wave = (hc_wave){{.store = t->target, .verify = true}, t->to, read_old, t, .lavish = t->lavish};
    t->wave.in_turn |= old->legacy; /* those share a history, which one session keeps */
    HC_TRY(hc_cohort_of(t->target, old->reference, false, &cohort, error));
    if (!HC_RESERVE(&t->waiting, 1)) return hc_fail_memory(error);
    HC_TRY(hc_wave_enter(&t->wave, cohort, old->size, &e, error));
    t->waiting.at[t->waiting.count++] = old->id;
    e->draft.item = (hc_item){.reference = old->reference,
                              .level = old->level,
                              .size = old->size,
                              .checksum = old->checksum,
                              .file = old->file};
    memcpy(e->draft.item.name, old->name, sizeof old->name);
    if (keeps) HC_TRY(keep(t, old->id, e, error));
    return place(t, old->id, ++t->count, keeps ? KEPT : 0, error);
}

/* A reference of format 1 is coded again only for the sake of quick regions. */
static hc_status copy(hc_transfer *t, const hc_item *old, hc_error *error) {
    hc_item item = *old;
    item.legacy = false;
    item.id = t->count + 1;
    if (old->legacy && old->kind == HC_KIND_REFERENCE && old->level == HC_LEVEL_DEFAULT && !old->external) {
        hc_encoding encoding = {.store = t->from, .sink = t->to.sink, .verify = true, .progress.task = t->task};
        HC_TRY(encode_again(t->from, old->id, &encoding, &item, error));
        if (item.chain != old->chain) return hc_fail_damaged(error, "catalogue");
    } else {
        HC_TRY(hc_shelf_copy(t->from, old, t->task, t->to.sink, error));
    }
    HC_TRY(t->to.add(t->to.sink.user, &item, item.reference ? &t->leans : NULL, error));
    return place(t, old->id, ++t->count, SAME | KEPT, error);
}

hc_status hc_transfer_take(hc_transfer *t, uint64_t id, hc_error *error) {
    hc_item item;
    bool copyable;
    HC_TRY(hc_transfer_look(t, id, &item, &copyable, error));
    bool large = item.size > HC_LARGEST_IN_WAVE;
    if (copyable || large) HC_TRY(hc_transfer_flush(t, error));
    hc_status status = copyable ? copy(t, &item, error) : enter(t, &item, error);
    if (status != HC_OK) hc_error_prefix(error, "%s", item.name);
    return status == HC_OK && !copyable && (large || hc_wave_is_full(&t->wave)) ? hc_transfer_flush(t, error) : status;
}

void hc_transfer_free(hc_transfer *t) {
    hc_wave_clear(&t->wave);
    HC_SPILL_FREE(&t->places);
    HC_ARRAY_FREE(&t->leans);
    HC_ARRAY_FREE(&t->waiting);
}
