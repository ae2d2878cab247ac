/* The mended bytes go to a file beside the damaged one, which takes its place only once it has verified. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "archive/healer.h"
#include "base/owner.h"
#include "base/sort.h"
#include "ops/check.h"
#include "ops/export.h"
#include "ops/many.h"
#include "ops/mend.h"

typedef struct {
    hc_path path;
    int fd;
} draft;

typedef struct {
    const char *path;
    hc_path real;     /* with links followed */
    hc_store *talker; /* for notes */
    hc_copies copies;
    draft mended, saved;
    hc_store *file; /* the mended one */
    hc_u64s sound;  /* its ids that have verified */
    uint64_t lost;
    hc_error failure; /* of a check, for another reason than damage */
    hc_result_fn on_result;
    void *user;
} repairer;

hc_status hc_inspect_file(hc_store *file, bool whole, hc_file_state *state, hc_error *error) {
    if (!file->archive) return hc_fail(error, HC_ERR_ARGUMENT, "%s is not a .hec file", file->path);
    pthread_mutex_lock(&file->mutex);
    hc_status status = hc_archive_inspect(file->archive, whole, state, error);
    pthread_mutex_unlock(&file->mutex);
    return status;
}

static hc_status open_copy(hc_copies *copies, const char *path, hc_error *error) {
    struct stat info;
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd >= 0) copies->at[copies->count++].fd = fd;
    if (fd < 0 || fstat(fd, &info) != 0) return hc_fail_system(error, errno, "%s: cannot open it", path);
    if (!S_ISREG(info.st_mode)) return hc_fail(error, HC_ERR_INPUT, "%s is not a .hec file on a disk", path);
    copies->at[copies->count - 1].size = (uint64_t)info.st_size;
    return HC_OK;
}

static hc_status open_copies(repairer *r, const char *const *paths, size_t count, hc_error *error) {
    HC_TRY(open_copy(&r->copies, r->path, error));
    if (!realpath(r->path, r->real.text)) return hc_fail_system(error, errno, "%s: cannot open it", r->path);
    for (size_t i = 0; i < count; i++) {
        HC_TRY(open_copy(&r->copies, paths[i], error));
        if (hc_copy_is_foreign(&r->copies, i + 1))
            return hc_fail(error, HC_ERR_INPUT,
                           "%s is not a copy of %s, so it cannot mend that; import both into a store instead", paths[i],
                           r->path);
    }
    if (hc_copies_recognize(&r->copies)) return HC_OK;
    return hc_fail(error, HC_ERR_DAMAGED, "%s is not a .hec file, or nothing of it is sound", r->path);
}

/* A draft is locked while it is in use, so one that is there without a lock was left by a killed repair. */
static int start_draft(const repairer *r, draft *d, const char *suffix) {
    if (snprintf(d->path.text, sizeof d->path.text, "%s%s", r->real.text, suffix) >= (int)sizeof d->path.text)
        return ENAMETOOLONG;
    int old = open(d->path.text, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (old >= 0 && hc_lock_file(old, LOCK_SH | LOCK_NB) != EWOULDBLOCK) (void)unlink(d->path.text);
    if (old >= 0) close(old);
    int fd, code = hc_create_like(d->path.text, r->real.text, &fd);
    if (code) return code;
    d->fd = fd;
    (void)flock(fd, LOCK_EX);
    return 0;
}

static void drop_draft(draft *d) {
    if (d->fd < 0) return;
    if (hc_is_file_at(d->fd, d->path.text)) (void)unlink(d->path.text);
    close(d->fd);
}

static int write_draft(void *user, const void *data, size_t size) {
    return hc_write_all(((const draft *)user)->fd, (hc_bytes){data, size});
}

static hc_status publish(const draft *d, const hc_path *as, hc_error *error) {
    int code = fsync(d->fd) != 0 || rename(d->path.text, as->text) != 0 ? errno : hc_sync_parent(as);
    return code ? hc_fail_system(error, code, "%s: cannot write it", as->text) : HC_OK;
}

static hc_status write_mended(repairer *r, hc_file_state *state, hc_error *error) {
    hc_healer *healer = hc_healer_create(&r->copies);
    hc_status status = healer ? hc_healer_survey(healer, state, error) : hc_fail_memory(error);
    int code = status == HC_OK && state->damaged ? start_draft(r, &r->mended, ".repairing") : 0;
    if (code) status = hc_fail_system(error, code, "%s: cannot write it", r->mended.path.text);
    if (status == HC_OK && state->damaged)
        status = hc_healer_write(healer, (hc_output){write_draft, &r->mended}, error);
    hc_healer_free(healer);
    return status;
}

static hc_status item_to_check(void *user, size_t index, hc_item *item, hc_error *error) {
    HC_TRY(hc_shelf_item(((repairer *)user)->file, index + 1, item, error));
    if (item->external) item->id = 0;
    return HC_OK;
}

static void tell_lost(repairer *r, uint64_t id) {
    hc_item item;
    hc_error ignored;
    if (hc_shelf_item(r->file, id, &item, &ignored) != HC_OK) hc_name_lost_item(item.name, id);
    r->lost++;
    hc_report_lost(r->on_result, r->user, item.name);
}

static bool has_sound_bytes_and_reference(const repairer *r, uint64_t id) {
    hc_item item;
    hc_error ignored;
    if (hc_shelf_item(r->file, id, &item, &ignored) != HC_OK) return false;
    if (item.reference && !hc_sorted_has(&r->sound, item.reference)) return false;
    return hc_check_bytes(r->file, &item, &ignored) == HC_OK;
}

/* A sample whose reference is elsewhere, and not to be had, has only its checksums to go by. */
static bool note_checked(void *user, size_t index, const hc_error *failure) {
    repairer *r = user;
    uint64_t id = index + 1;
    bool passed = !failure || failure->status == HC_ERR_NOT_FOUND;
    if (!passed && failure->status != HC_ERR_DAMAGED) {
        r->failure = *failure;
        return false;
    }
    if (passed && has_sound_bytes_and_reference(r, id)) {
        HC_PUSH(&r->sound, id);
    } else {
        tell_lost(r, id);
    }
    return true;
}

static hc_status check_mended(repairer *r, const hc_store_options *options, hc_error *error) {
    hc_store *session;
    hc_status status = hc_store_open_file(&r->file, r->mended.path.text, options, error);
    if (status == HC_ERR_DAMAGED || status == HC_ERR_INPUT)
        return hc_fail(error, HC_ERR_DAMAGED,
                       "%s is past mending, and has lost its list of samples; it is left as it was, so try --from with "
                       "another copy",
                       r->path);
    HC_TRY(status);
    r->file->warned = true;
    hc_many all = {hc_shelf_count(r->file), item_to_check, note_checked, r, NULL, "verifying"};
    HC_TRY(hc_begin_reading(r->file, &session, error));
    status = hc_end_reading(session, hc_decode_many(session, &all, error));
    if (r->failure.status != HC_OK) return hc_fail_with(error, &r->failure);
    return status == HC_OK && r->sound.failed ? hc_fail_memory(error) : status;
}

/* The first free one of FILE.saved.hec, FILE.saved-2.hec and so on. */
static int name_saved(const repairer *r, hc_path *path) {
    size_t size = strlen(r->real.text);
    if (size > 4 && strcmp(r->real.text + size - 4, ".hec") == 0) size -= 4;
    char stem[sizeof path->text + sizeof ".saved"];
    (void)snprintf(stem, sizeof stem, "%.*s.saved", (int)size, r->real.text);
    return hc_free_path(path, stem, ".hec");
}

static hc_status save_the_rest(repairer *r, hc_error *error) {
    hc_path path;
    if (!r->sound.count)
        return hc_fail(error, HC_ERR_DAMAGED, "%s is past mending, and nothing could be saved; it is left as it was",
                       r->path);
    int code = start_draft(r, &r->saved, ".saving");
    if (!code) code = name_saved(r, &path);
    if (code) return hc_fail_system(error, code, "%s: cannot write it", r->saved.path.text);
    HC_TRY(
        hc_export_ids(r->file, &r->sound, false, r->copies.plan.percent, &(hc_output){write_draft, &r->saved}, error));
    HC_TRY(publish(&r->saved, &path, error));
    return hc_fail(error, HC_ERR_DAMAGED,
                   "%s is past mending, and is left as it was; %zu of %" PRIu64 " are saved in %s", r->path,
                   r->sound.count, r->sound.count + r->lost, path.text);
}

static hc_status repair(repairer *r, const hc_store_options *options, hc_error *error) {
    hc_file_state state;
    HC_TRY(write_mended(r, &state, error));
    if (!state.damaged) {
        hc_note(r->talker, HC_NOTE_INFO, "%s is sound", r->path);
        return HC_OK;
    }
    HC_TRY(check_mended(r, options, error));
    if (state.lost || r->lost) return save_the_rest(r, error);
    HC_TRY(publish(&r->mended, &r->real, error));
    hc_note(r->talker, HC_NOTE_INFO, "%s was damaged, and is mended", r->path);
    return HC_OK;
}

hc_status hc_repair_file(const char *path, const char *const *copies, size_t count, const hc_store_options *options,
                         hc_result_fn on_result, void *user, hc_error *error) {
    if (count > HC_COPIES_MAX) return hc_fail(error, HC_ERR_ARGUMENT, "there can be %d copies at most", HC_COPIES_MAX);
    repairer r = {path, .mended.fd = -1, .saved.fd = -1, .on_result = on_result, .user = user};
    hc_status status = hc_store_open(&r.talker, NULL, options, error);
    if (status == HC_OK) status = open_copies(&r, copies, count, error);
    if (status == HC_OK) status = repair(&r, options, error);
    hc_store_close(r.file);
    hc_store_close(r.talker);
    drop_draft(&r.mended);
    drop_draft(&r.saved);
    for (size_t i = 0; i < r.copies.count; i++) close(r.copies.at[i].fd);
    HC_ARRAY_FREE(&r.sound);
    return status;
}
