#include "ops/check.h"
#include "ops/mend.h"
#include "ops/salvage.h"

typedef struct {
    hc_salvage *salvage;
    hc_salvaged *state;
    hc_item item;
    hc_item theirs;
    hc_buffer piece;
} patcher;

static hc_status append(const patcher *p, hc_bytes bytes, hc_error *error) {
    return hc_refstore_append(p->salvage->table->refstore, bytes, error);
}

static bool read_backup(patcher *p, uint64_t start, size_t size) {
    const hc_salvage *s = p->salvage;
    hc_error ignored;
    for (const hc_backup *backup = s->backups; backup < s->backups + s->backup_count; backup++)
        for (size_t next = 0; hc_backup_next(backup, p->item.checksum, &next, &p->theirs);)
            if (hc_same_shape(&p->item, &p->theirs) &&
                hc_shelf_read(backup->file, &p->theirs, start, size, &p->piece, &ignored) == HC_OK)
                return true;
    return false;
}

/* What is lost becomes zeros, since those who lean on the rest may do without it. */
static hc_status patch_pieces(patcher *p, hc_error *error) {
    for (uint64_t start = 0; start < p->item.stored_size;) {
        hc_bytes piece = hc_remains_piece(p->salvage->remains, &p->item, start);
        start += piece.size;
        if (!piece.data && read_backup(p, start - piece.size, piece.size)) {
            p->state->mended = true;
        } else if (!piece.data) {
            if (!hc_buffer_resize(&p->piece, piece.size)) return hc_fail_memory(error);
            memset(p->piece.data, 0, piece.size);
            p->state->broken = true;
        }
        HC_TRY(append(p, piece.data ? piece : hc_buffer_bytes(&p->piece), error));
    }
    return HC_OK;
}

static hc_status copy_theirs(patcher *p, hc_store *file, hc_error *error) {
    hc_refstore *refstore = p->salvage->table->refstore;
    p->state->mended = true;
    p->state->broken = false;
    HC_TRY(hc_refstore_discard(refstore, error));
    return hc_shelf_copy(file, &p->theirs, "mending", hc_refstore_sink(refstore), error);
}

static bool can_stand_in(const hc_item *theirs, const hc_item *ours) {
    if (theirs->reference || theirs->external) return false;
    if (theirs->kind != ours->kind || theirs->title_size != ours->title_size) return false;
    return ours->kind != HC_KIND_REFERENCE || theirs->chain == ours->chain;
}

/* For what leans on nothing, any coding will do. */
static hc_status take_whole(patcher *p, hc_error *error) {
    const hc_salvage *s = p->salvage;
    hc_item *item = &p->item, *theirs = &p->theirs;
    for (const hc_backup *backup = s->backups; backup < s->backups + s->backup_count; backup++) {
        for (size_t next = 0; hc_backup_next(backup, item->checksum, &next, theirs);) {
            if (!can_stand_in(theirs, item) || hc_check_bytes(backup->file, theirs, error) != HC_OK) continue;
            item->stored_size = theirs->stored_size;
            item->manifest_size = theirs->manifest_size;
            item->level = theirs->level;
            return copy_theirs(p, backup->file, error);
        }
    }
    return HC_OK;
}

/* Gives the backup's item the store's ids, if all that it names has a place before it. */
static bool translate(hc_item *item, hc_u64s *leans, const hc_u64s *places, uint64_t id) {
    if (item->external || (item->legacy && item->reference)) return false;
    item->id = id;
    if (!item->reference) return true;
    item->reference = places->at[item->reference];
    bool fits = item->reference && item->reference < id;
    for (size_t i = 0; i < leans->count; i++) {
        leans->at[i] = places->at[leans->at[i]];
        fits &= leans->at[i] > item->reference && leans->at[i] < id;
    }
    return fits;
}

/* Without a backup that fits, it stands in the table with its name and checksum alone. */
static hc_status restore_line(patcher *p, hc_error *error) {
    hc_salvage *s = p->salvage;
    hc_store *file = s->backups[p->state->backup].file;
    hc_item *item = &p->item;
    bool found =
        p->state->theirs && hc_shelf_leans(file, p->state->theirs, true, &p->theirs, &s->leans, error) == HC_OK;
    if (p->state->known == HC_KNOWN_NOTHING) {
        hc_name_lost_item(item->name, item->id);
        if (found) memcpy(item->name, p->theirs.name, sizeof item->name);
        item->removed = s->summary.has_all_names || (found && hc_remains_denies(s->remains, item->id, item->name));
    }
    item->checksum = p->state->checksum;
    p->state->broken = true;
    hc_item line = p->theirs;
    if (!found || !translate(&line, &s->leans, &s->places[p->state->backup], item->id) ||
        hc_check_bytes(file, &p->theirs, error) != HC_OK) {
        s->leans.count = 0;
        return HC_OK;
    }
    line.removed = item->removed;
    memcpy(line.name, item->name, sizeof line.name);
    *item = line;
    return copy_theirs(p, file, error);
}

/* Of two with one name, the later has replaced the earlier, unless it is only a guess. */
static hc_status free_name(patcher *p, hc_error *error) {
    hc_salvage *s = p->salvage;
    hc_item other;
    if (p->item.removed) return HC_OK;
    HC_TRY(hc_refstore_find(s->table->refstore, p->item.name, &other, error));
    if (!other.id) return HC_OK;
    if (p->state->guessed && !s->items.at[other.id].guessed) {
        p->item.removed = true;
        return HC_OK;
    }
    hc_note(s->table, HC_NOTE_WARNING, "two samples have had the name %s, and the later is kept", other.name);
    other.removed = true;
    HC_TRY(hc_refstore_end_object(s->table->refstore, error));
    return hc_refstore_change(s->table->refstore, &other, error);
}

static hc_status patch_item(patcher *p, uint64_t id, hc_error *error) {
    hc_salvage *s = p->salvage;
    hc_known known;
    p->state = &s->items.at[id];
    HC_TRY(hc_report_progress(s->table, (hc_progress){"gathering", "", 0, 0}, error));
    HC_TRY(hc_remains_item(s->remains, id, &p->item, &s->leans, &known, error));
    HC_TRY(known == HC_KNOWN_LINE ? patch_pieces(p, error) : restore_line(p, error));
    if (known == HC_KNOWN_LINE && !p->item.reference && (p->state->broken || p->state->mended))
        HC_TRY(take_whole(p, error));
    HC_TRY(free_name(p, error));
    return hc_refstore_add(s->table->refstore, &p->item, &s->leans, error);
}

hc_status hc_salvage_patch(hc_salvage *salvage, hc_error *error) {
    patcher p = {.salvage = salvage};
    hc_status status = HC_OK;
    for (uint64_t id = 1; id < salvage->items.count && status == HC_OK; id++) {
        status = patch_item(&p, id, error);
        if (status == HC_OK && id % HC_ITEMS_PER_COMMIT == 0) status = hc_store_commit(salvage->table, error);
    }
    hc_buffer_free(&p.piece);
    return status == HC_OK ? hc_store_commit(salvage->table, error) : status;
}
