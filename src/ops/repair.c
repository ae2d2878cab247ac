/* As with compacting, a new table is written beside the old, and takes its place in one rename. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "base/owner.h"
#include "base/reader.h"
#include "ops/many.h"
#include "ops/mend.h"
#include "ops/salvage.h"
#include "ops/swap.h"

typedef struct {
    hc_store *store;
    hc_salvage salvage;
    hc_u64s chains;   /* of the references */
    hc_buffer news;   /* for each sample to report, whether it is mended, and its name with a NUL */
    hc_error failure; /* of a check, for another reason than damage */
    uint64_t kept, lost, guessed;
    bool in_doubt;
} repairer;

static hc_status check_store(const char *path, hc_error *error) {
    hc_refstore *refstore;
    HC_TRY(hc_refstore_open(&refstore, path, false, error));
    hc_status status = hc_refstore_check(refstore, error);
    hc_refstore_close(refstore);
    return status;
}

static hc_status open_sources(repairer *r, const char *const *backups, size_t count, hc_error *error) {
    hc_salvage *s = &r->salvage;
    hc_store *store = r->store;
    HC_TRY(hc_folder_stage(store->folder, error));
    HC_TRY(hc_store_open_staging(&s->table, store->folder->staging.text, store, error));
    s->table->cohorts = store->cohorts; /* in format 1, that may stand in for a damaged sample */
    while (s->backup_count < count) {
        hc_backup *backup = &s->backups[s->backup_count];
        const char *path = backups[s->backup_count];
        s->backup_count++; /* first, so that it is released after a failure too */
        HC_TRY(hc_store_open_beside(&backup->file, path, s->table, error));
        HC_TRY(hc_backup_list(backup, error));
    }
    return hc_remains_open(&s->remains, store->path, &s->summary, error);
}

static void close_sources(hc_salvage *s) {
    for (; s->backup_count; s->backup_count--) {
        hc_store_close(s->backups[s->backup_count - 1].file);
        HC_ARRAY_FREE(&s->backups[s->backup_count - 1].contents);
        HC_ARRAY_FREE(&s->places[s->backup_count - 1]);
    }
    hc_remains_close(s->remains);
    hc_store_close(s->table);
    s->remains = NULL;
    s->table = NULL;
}

static hc_status item_to_check(void *user, size_t index, hc_item *item, hc_error *error) {
    const repairer *r = user;
    HC_TRY(hc_shelf_item(r->salvage.table, index + 1, item, error));
    if (item->removed || (r->salvage.items.at[item->id].broken && !item->stored_size)) item->id = 0;
    return HC_OK;
}

static bool note_checked(void *user, size_t index, const hc_error *failure) {
    repairer *r = user;
    hc_salvaged *items = r->salvage.items.at;
    hc_item item;
    if (failure && failure->status != HC_ERR_DAMAGED && failure->status != HC_ERR_UNSUPPORTED) r->failure = *failure;
    if (failure || item_to_check(r, index, &item, &r->failure) != HC_OK) return r->failure.status == HC_OK;
    if (item.id) items[item.id].verified = !item.reference || items[item.reference].verified;
    return true;
}

/* Says whether the table can be the store's as it is. */
static hc_status check_table(repairer *r, bool *whole, hc_error *error) {
    hc_salvage *s = &r->salvage;
    hc_store *session;
    hc_item item;
    hc_many all = {s->items.count - 1, item_to_check, note_checked, r, NULL, "verifying"};
    HC_TRY(hc_begin_reading(s->table, &session, error));
    hc_status status = hc_end_reading(session, hc_decode_many(session, &all, error));
    if (r->failure.status != HC_OK) return hc_fail_with(error, &r->failure);
    *whole = true;
    for (uint64_t id = 1; id < s->items.count && status == HC_OK; id++) {
        HC_TRY(hc_shelf_item(s->table, id, &item, error));
        *whole &= !s->items.at[id].broken && (item.removed || s->items.at[id].verified);
        r->guessed += s->items.at[id].guessed && !item.removed;
        if (item.kind == HC_KIND_REFERENCE && !item.removed) HC_PUSH(&r->chains, item.chain);
    }
    return status == HC_OK && r->chains.failed ? hc_fail_memory(error) : status;
}

/* LMDB counts its rows, and every put, renaming and removal adds some. */
static bool is_in_doubt(const repairer *r) {
    const hc_remains_summary *old = &r->salvage.summary;
    if (old->has_all_names && !r->guessed) return false;
    if (!old->rows) return !old->has_header || r->guessed;
    return hc_count_rows(r->store->folder->staging.text) + old->changes < old->rows;
}

static hc_status rescue(repairer *r, hc_path *data, hc_error *error) {
    const hc_folder *folder = r->store->folder;
    hc_store *target;
    hc_path inner;
    int code = hc_path_join(&inner, folder->staging.text, "rescued");
    if (code) return hc_fail_system(error, code, "%s: cannot make a folder", folder->staging.text);
    HC_TRY(hc_folder_stage_in(folder, inner.text, data, error));
    HC_TRY(hc_store_open_staging(&target, inner.text, r->store, error));
    target->cohorts = inner.text;
    hc_status status = hc_salvage_rescue(&r->salvage, target, error);
    hc_store_close(target);
    return status;
}

static hc_status gather_news(repairer *r, hc_error *error) {
    hc_item item;
    for (uint64_t id = 1; id < r->salvage.items.count; id++) {
        const hc_salvaged *state = &r->salvage.items.at[id];
        HC_TRY(hc_shelf_item(r->salvage.table, id, &item, error));
        if (item.removed) continue;
        r->kept += state->verified;
        r->lost += !state->verified;
        if (state->verified && !state->mended) continue;
        hc_buffer_put_byte(&r->news, state->verified);
        hc_buffer_append(&r->news, item.name, strlen(item.name) + 1);
    }
    return hc_buffer_status(&r->news, error);
}

static hc_status rebuild(repairer *r, hc_error *error) {
    hc_path rescued, staged;
    bool whole;
    HC_TRY(hc_salvage_identify(&r->salvage, error));
    HC_TRY(hc_salvage_patch(&r->salvage, error));
    HC_TRY(check_table(r, &whole, error));
    r->in_doubt = is_in_doubt(r);
    if (!whole) HC_TRY(rescue(r, &rescued, error));
    HC_TRY(gather_news(r, error));
    close_sources(&r->salvage);
    if (whole || !r->kept) return HC_OK;
    int code = hc_path_join(&staged, r->store->folder->staging.text, HC_DATA_FILE);
    if (!code && rename(rescued.text, staged.text) != 0) code = errno;
    return code ? hc_fail_system(error, code, "%s: cannot replace the store's data", r->store->path) : HC_OK;
}

static hc_status install(repairer *r, hc_error *error) {
    hc_path aside;
    uint64_t other_names;
    HC_TRY(hc_folder_keep_aside(r->store->folder, &aside, error));
    HC_TRY(hc_swap_table(r->store, &r->chains, HC_KEEP_REFERENCES, &other_names, error));
    hc_note(r->store, HC_NOTE_WARNING, "the damaged data is kept as %s; delete it once you are content", aside.text);
    return HC_OK;
}

static void report(const repairer *r, hc_result_fn on_result, void *user) {
    hc_reader news = hc_reader_of(hc_buffer_bytes(&r->news));
    while (on_result && news.left) {
        bool mended = hc_read_byte(&news);
        const char *name = (const char *)hc_read_until(&news, '\0').data;
        if (mended) {
            on_result(user, &(hc_put_result){.name = name, .mended = true});
        } else {
            hc_report_lost(on_result, user, name);
        }
    }
}

static hc_status conclude(const repairer *r, hc_error *error) {
    const char *path = r->store->path;
    if (!r->kept)
        return hc_fail(error, HC_ERR_DAMAGED,
                       "%s: nothing could be saved, so it is left as it was; give a backup with --from", path);
    if (r->guessed)
        hc_note(r->store, HC_NOTE_WARNING, "%" PRIu64 " are known only from a backup, and are as they were then",
                r->guessed);
    if (!r->lost && !r->in_doubt) {
        hc_note(r->store, HC_NOTE_INFO, "%s is mended, with all %" PRIu64 " verified", path, r->kept);
        return HC_OK;
    }
    hc_error_set(error, HC_ERR_DAMAGED, "%s is sound again with %" PRIu64 " saved", path, r->kept);
    if (r->lost) hc_error_advise(error, "%" PRIu64 " could not be, so put or import those again", r->lost);
    if (r->in_doubt) hc_error_advise(error, "its latest puts, renamings and removals may be lost, so check it with ls");
    return HC_ERR_DAMAGED;
}

static hc_status repair(repairer *r, const char *const *backups, size_t count, hc_error *error) {
    HC_TRY(open_sources(r, backups, count, error));
    HC_TRY(rebuild(r, error));
    return r->kept ? install(r, error) : HC_OK;
}

hc_status hc_repair(const char *path, const char *const *backups, size_t count, const hc_store_options *options,
                    hc_result_fn on_result, void *user, hc_error *error) {
    if (count > HC_COPIES_MAX) return hc_fail(error, HC_ERR_ARGUMENT, "there can be %d backups at most", HC_COPIES_MAX);
    repairer r = {0};
    HC_TRY(hc_store_lock(&r.store, path, options, error));
    hc_status status = check_store(path, error);
    if (status == HC_OK) hc_note(r.store, HC_NOTE_INFO, "%s is sound", path);
    bool damaged = status == HC_ERR_DAMAGED || (status == HC_ERR_IO && error->system_error == EIO);
    if (damaged) status = repair(&r, backups, count, error);
    if (damaged && status == HC_OK) {
        report(&r, on_result, user);
        status = conclude(&r, error);
    }
    close_sources(&r.salvage);
    if (hc_claim_held(r.store->folder->claim)) (void)!hc_remove_tree(r.store->folder->staging.text);
    HC_ARRAY_FREE(&r.salvage.items);
    HC_ARRAY_FREE(&r.salvage.leans);
    HC_ARRAY_FREE(&r.chains);
    hc_buffer_free(&r.news);
    hc_store_close(r.store);
    return status;
}
