#include "ops/check.h"
#include "ops/salvage.h"
#include "ops/transfer.h"

typedef struct {
    hc_salvage *salvage;
    hc_transfer own;
    hc_item item; /* in hand */
} rescuer;

static hc_status append(void *user, hc_bytes bytes, hc_error *error) {
    return hc_refstore_append(((rescuer *)user)->own.target->refstore, bytes, error);
}

static hc_status add_renamed(void *user, const hc_item *item, const hc_u64s *leans, hc_error *error) {
    const rescuer *r = user;
    hc_item renamed = *item;
    memcpy(renamed.name, r->item.name, sizeof renamed.name);
    if (r->item.file.path[0]) renamed.file = r->item.file;
    return r->own.to.add(r->own.to.sink.user, &renamed, leans, error);
}

/* Sets *id to the target's reference with the content of the backup's, or to 0. */
static hc_status find_reference(const rescuer *r, hc_store *file, const hc_item *theirs, uint64_t *id,
                                hc_error *error) {
    hc_item reference, twin;
    HC_TRY(hc_shelf_item(file, theirs->reference, &reference, error));
    HC_TRY(hc_shelf_twin(r->own.target, &reference, &twin, error));
    *id = twin.id;
    return HC_OK;
}

static hc_status take_from(rescuer *r, hc_store *file, const hc_item *theirs, bool *taken, hc_error *error) {
    uint64_t reference = 0;
    hc_status status = theirs->external ? HC_ERR_NOT_FOUND : hc_check_item(file, theirs, "verifying", error);
    if (status == HC_OK && theirs->reference) status = find_reference(r, file, theirs, &reference, error);
    if (status == HC_ERR_DAMAGED || status == HC_ERR_NOT_FOUND) return HC_OK;
    if (status != HC_OK || (theirs->reference && !reference)) return status;
    hc_transfer t = {file, r->own.target, {{append, r}, add_renamed}, "mending", .afresh = true, .count = r->own.count};
    if (reference) status = hc_transfer_place(&t, theirs->reference, reference, false, error);
    if (status == HC_OK) status = hc_transfer_take(&t, theirs->id, error);
    if (status == HC_OK) status = hc_transfer_flush(&t, error);
    r->own.count = t.count;
    hc_transfer_free(&t);
    *taken = status == HC_OK;
    return status;
}

static hc_status take_from_backups(rescuer *r, hc_salvaged *state, hc_error *error) {
    const hc_salvage *s = r->salvage;
    hc_item theirs;
    HC_TRY(hc_transfer_flush(&r->own, error));
    for (const hc_backup *backup = s->backups; backup < s->backups + s->backup_count; backup++)
        for (size_t next = 0; !state->verified && hc_backup_next(backup, r->item.checksum, &next, &theirs);)
            HC_TRY(take_from(r, backup->file, &theirs, &state->verified, error));
    state->mended = state->verified;
    return HC_OK;
}

static hc_status take(rescuer *r, uint64_t id, hc_error *error) {
    hc_salvaged *state = &r->salvage->items.at[id];
    HC_TRY(hc_shelf_item(r->own.from, id, &r->item, error));
    if (r->item.removed) return HC_OK;
    r->own.afresh = state->broken;
    return state->verified ? hc_transfer_take(&r->own, id, error) : take_from_backups(r, state, error);
}

hc_status hc_salvage_rescue(hc_salvage *salvage, hc_store *target, hc_error *error) {
    rescuer r = {salvage, .own = {salvage->table, target, hc_store_destination(target), "mending", .count = 0}};
    hc_status status = HC_OK;
    for (uint64_t id = 1; id < salvage->items.count && status == HC_OK; id++) status = take(&r, id, error);
    if (status == HC_OK) status = hc_transfer_flush(&r.own, error);
    hc_transfer_free(&r.own);
    return status == HC_OK ? hc_store_commit(target, error) : status;
}
