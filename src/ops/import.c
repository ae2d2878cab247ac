/* The whole file is checked, and then what the store lacks is taken in as ops/transfer.h has it. What it has already is
 * compared or verified, and mended if need be. */
#include "fastx/name.h"
#include "ops/check.h"
#include "ops/mend.h"
#include "ops/results.h"
#include "ops/screen.h"
#include "ops/transfer.h"

typedef struct {
    hc_store *store;
    hc_store *file;
    HC_ARRAY(hc_pair) twins; /* ids in the file, ascending, each with what has its content in the store already */
    hc_transfer transfer;
    bool cites;        /* it only names its reference, so its sample was coded with no cohort, and can gain from ours */
    uint64_t highest;  /* the last id that a sample of the file has kept its bytes under */
    hc_item *replaced; /* a damaged item that has the name of the next to be added, or NULL */
    hc_results results;
    bool tried_mending;
    hc_u64s mended; /* ids in the store, sorted */
    size_t left_damaged;
    hc_error first_damage;
} importer;

/* For damage to the store's catalogue or pages. */
static hc_status beyond_mending(hc_status status, hc_error *error) {
    if (status == HC_ERR_DAMAGED) hc_error_advise(error, "import cannot mend this");
    return status;
}

static hc_status find_twin(importer *im, const hc_item *item, uint64_t *id, hc_error *error) {
    hc_item named = {0}, twin = {0};
    HC_TRY(item->external ? hc_store_resolve(im->file, item, &twin, error)
                          : hc_shelf_find(im->store, item->name, &named, error));
    if (named.id && hc_item_same_file(&named, item) && (item->kind == HC_KIND_SAMPLE || named.kind == item->kind))
        twin = named;
    if (!twin.id && item->kind == HC_KIND_REFERENCE) HC_TRY(hc_shelf_twin(im->store, item, &twin, error));
    *id = twin.id;
    if (*id || !named.id) return HC_OK;
    return hc_fail(error, HC_ERR_EXISTS,
                   "the store has other content under the name '%s', so nothing was imported; mv or rm that first",
                   item->name);
}

/* 0 if it has none. */
static uint64_t twin_of(const importer *im, uint64_t id) {
    size_t at = hc_lower_bound(im->twins.at, im->twins.count, sizeof(hc_pair), id);
    return at < im->twins.count && im->twins.at[at].key == id ? im->twins.at[at].value : 0;
}

static hc_status find_twins(importer *im, hc_error *error) {
    hc_item item;
    for (uint64_t id = 1, twin = 0, count = hc_shelf_count(im->file); id <= count; id++) {
        HC_TRY(hc_shelf_item(im->file, id, &item, error));
        im->cites |= item.external;
        hc_status status = hc_name_check(hc_text_bytes(item.name), error);
        if (status == HC_OK) status = beyond_mending(find_twin(im, &item, &twin, error), error);
        if (status != HC_OK) hc_error_prefix(error, "%s", im->file->path);
        HC_TRY(status);
        if (twin) HC_PUSH(&im->twins, (hc_pair){id, twin});
    }
    return im->twins.failed ? hc_fail_memory(error) : HC_OK;
}

/* What will be decoded on its way in, or is not needed, has only its bytes read. */
static hc_status check_item(const importer *im, hc_screen *screen, const hc_item *item, hc_error *error) {
    bool is_coded_again = item->reference && (item->legacy || (im->cites && hc_item_has_lane(item)));
    if (twin_of(im, item->id) || is_coded_again) return hc_check_bytes(im->file, item, error);
    return item->legacy ? hc_check_item(im->file, item, "checking", error) : hc_screen_object(screen, item, error);
}

static hc_status check_file(const importer *im, hc_error *error) {
    hc_screen screen = {.file = im->file};
    hc_item item;
    hc_status status = hc_shelf_check_index(im->file, error);
    for (uint64_t left = hc_shelf_count(im->file); left && status == HC_OK; left--) {
        status = hc_screen_next(&screen, &item, error);
        if (status == HC_OK && (status = check_item(im, &screen, &item, error)) != HC_OK)
            hc_error_prefix(error, "%s", item.name);
    }
    hc_screen_free(&screen);
    if (status != HC_OK && !strstr(error->message, im->file->path)) hc_error_prefix(error, "%s", im->file->path);
    return status;
}

static hc_status append(void *user, hc_bytes bytes, hc_error *error) {
    return hc_refstore_append(((importer *)user)->store->refstore, bytes, error);
}

static hc_status add(void *user, const hc_item *item, const hc_u64s *leans, hc_error *error) {
    importer *im = user;
    const hc_wave *wave = &im->transfer.wave;
    const hc_entrant *entrant = wave->entrants.count ? wave->entrants.at[wave->stored] : NULL;
    if (entrant) hc_archive_expect_order(im->file->archive, false); /* decoding goes to donors anywhere */
    im->store->uncommitted = true;
    HC_TRY(hc_refstore_end_object(im->store->refstore, error));
    if (im->replaced) {
        im->replaced->removed = true;
        HC_TRY(hc_refstore_change(im->store->refstore, im->replaced, error));
    }
    HC_TRY(hc_refstore_add(im->store->refstore, item, leans, error));
    hc_results_add(&im->results,
                   (hc_result){.id = item->id,
                               .mended = im->replaced != NULL,
                               .bases = entrant ? entrant->bases : 0,
                               .matched_bases = entrant ? entrant->matched_bases : 0},
                   entrant ? item->size : item->stored_size); /* commits follow the work that a crash would lose */
    return HC_OK;
}

/* Mending passes over an entry that cannot be read, and the store is not sound without it. */
static hc_status check_catalogue(importer *im, hc_error *error) {
    hc_item item;
    hc_status status = HC_OK;
    for (uint64_t id = 1, count = hc_shelf_count(im->store); id <= count && status == HC_OK; id++)
        status = hc_shelf_leans(im->store, id, false, &item, NULL, error);
    return beyond_mending(status, error);
}

/* The first sign of damage has the whole store mended, as far as the file can. */
static hc_status check_and_mend(importer *im, const hc_item *twin, bool *sound, hc_error *error) {
    hc_status status = hc_check_item(im->store, twin, "verifying", error);
    if (status == HC_ERR_DAMAGED && !im->tried_mending) {
        im->tried_mending = true;
        HC_TRY(hc_results_commit(&im->results, error));
        HC_TRY(beyond_mending(hc_mend(im->store, im->file, &im->mended, error), error));
        status = hc_check_item(im->store, twin, "verifying", error);
    }
    *sound = status == HC_OK;
    return status == HC_ERR_DAMAGED ? HC_OK : status;
}

/* A sample that could not be mended where it lies can be stored anew, unless its reference is to blame. */
static bool can_replace(importer *im, const hc_item *twin) {
    hc_item reference;
    hc_error ignored;
    return twin->kind == HC_KIND_SAMPLE &&
           (!twin->reference || (hc_shelf_item(im->store, twin->reference, &reference, &ignored) == HC_OK &&
                                 hc_check_bytes(im->store, &reference, &ignored) == HC_OK));
}

static void leave_damaged(importer *im, const hc_item *item, const hc_item *twin, const hc_error *cause) {
    hc_error ignored, *error = &im->first_damage;
    if (im->left_damaged++) return;
    *error = *cause;
    if (hc_check_bytes(im->store, twin, &ignored) == HC_ERR_DAMAGED)
        hc_error_set(error, HC_ERR_DAMAGED,
                     "the store's copy is damaged, and this one is coded in another way; run repair with it");
    hc_error_prefix(error, "%s: %s", im->file->path, item->name);
}

static hc_status digest(hc_store *store, const hc_item *item, const hc_u64s *leans, uint64_t *result, hc_error *error) {
    hc_hasher *hasher = hc_hasher_create();
    if (!hasher) return hc_fail_memory(error);
    const uint64_t numbers[] = {hc_item_flags(item), item->reference, item->part_size, item->lane_size, item->donors};
    hc_hasher_add(hasher, (hc_bytes){(const uint8_t *)numbers, sizeof numbers});
    if (leans->count) hc_hasher_add(hasher, (hc_bytes){(const uint8_t *)leans->at, leans->count * sizeof *leans->at});
    hc_status status = hc_shelf_copy(store, item, NULL, hc_hasher_sink(hasher), error);
    *result = hc_hasher_result(hasher);
    hc_hasher_free(hasher);
    return status;
}

/* Whether the twin has the very bytes and leans of the file's copy, and so have all that it leans on. */
static hc_status compare_twin(importer *im, uint64_t id, hc_item *twin, bool *same, hc_error *error) {
    hc_transfer *t = &im->transfer;
    hc_item item;
    hc_u64s leans = {0};
    uint64_t ours = 0, theirs = 1;
    bool copyable;
    HC_TRY(hc_transfer_look(t, id, &item, &copyable, error));
    *same = copyable && !item.legacy && twin->stored_size == item.stored_size;
    if (!*same) return HC_OK;
    hc_status status = hc_shelf_leans(im->store, twin->id, true, twin, &leans, error);
    if (status == HC_OK) status = digest(im->store, twin, &leans, &ours, error);
    HC_ARRAY_FREE(&leans);
    if (status == HC_OK) HC_TRY(digest(im->file, &item, &t->leans, &theirs, error));
    *same = status == HC_OK && ours == theirs;
    return status == HC_ERR_DAMAGED ? HC_OK : status;
}

/* Later samples of the file can lean on a twin that is the same, so long as ids keep their order. */
static hc_status place_twin(importer *im, uint64_t id, const hc_item *twin, bool same, hc_error *error) {
    same = same && hc_item_has_lane(twin) && twin->id > im->highest;
    if (same) im->highest = twin->id;
    return hc_transfer_place(&im->transfer, id, twin->id, same, error);
}

/* One that is the same is as sound as a copy would be, once its reference has been found sound. */
static hc_status check_twin(importer *im, uint64_t id, hc_item *twin, bool *same, bool *sound, hc_error *error) {
    HC_TRY(hc_shelf_item(im->store, twin_of(im, id), twin, error));
    HC_TRY(compare_twin(im, id, twin, same, error));
    *sound = *same && !im->left_damaged && !im->cites;
    if (*sound) return HC_OK;
    HC_TRY(check_and_mend(im, twin, sound, error));
    return *sound && hc_sorted_has(&im->mended, twin->id) ? compare_twin(im, id, twin, same, error) : HC_OK;
}

static hc_status replace(importer *im, uint64_t id, hc_item *twin, hc_error *error) {
    im->replaced = twin;
    hc_status status = hc_transfer_take(&im->transfer, id, error);
    if (status == HC_OK) status = hc_transfer_flush(&im->transfer, error);
    im->replaced = NULL;
    im->highest = im->transfer.count;
    hc_release(im->store, HC_HELD_FAMILIES); /* which may have the old one as not removed */
    return status;
}

static hc_status meet_twin(importer *im, const hc_item *item, hc_error *error) {
    hc_item twin;
    bool same, sound;
    HC_TRY(hc_transfer_flush(&im->transfer, error));
    hc_status status = check_twin(im, item->id, &twin, &same, &sound, error);
    if (status != HC_OK) hc_error_prefix(error, "%s", item->name);
    HC_TRY(status);
    if (!sound && can_replace(im, &twin)) return replace(im, item->id, &twin, error);
    if (!sound) {
        leave_damaged(im, item, &twin, error);
        return hc_transfer_place(&im->transfer, item->id, twin.id, false, error);
    }
    bool mended = hc_sorted_has(&im->mended, twin.id);
    hc_results_add(&im->results, (hc_result){.id = twin.id, .unchanged = !mended, .mended = mended}, 0);
    return place_twin(im, item->id, &twin, same, error);
}

static hc_status take_in(importer *im, uint64_t id, hc_error *error) {
    hc_item item;
    HC_TRY(hc_shelf_item(im->file, id, &item, error));
    if (item.external) return hc_transfer_place(&im->transfer, id, twin_of(im, id), false, error);
    if (twin_of(im, id)) return meet_twin(im, &item, error);
    im->highest = im->transfer.count + 1;
    return hc_transfer_take(&im->transfer, id, error);
}

static hc_status take_all(importer *im, hc_error *error) {
    hc_status status = HC_OK;
    im->transfer = (hc_transfer){im->file,    im->store,           {{append, im}, add},
                                 "importing", .afresh = im->cites, .count = hc_shelf_count(im->store)};
    for (uint64_t id = 1, count = hc_shelf_count(im->file); id <= count && status == HC_OK; id++) {
        status = take_in(im, id, error);
        if (status == HC_OK && hc_results_due(&im->results)) HC_TRY(hc_results_commit(&im->results, error));
    }
    if (status == HC_OK) status = hc_transfer_flush(&im->transfer, error);
    if (status == HC_OK) return HC_OK;
    hc_error later;
    hc_error_prefix(error, "%s", im->file->path);
    if (im->store->refstore) (void)!hc_refstore_discard(im->store->refstore, &later);
    return status;
}

static hc_status fail_as_damaged(const importer *im, hc_error *error) {
    *error = im->first_damage;
    if (im->left_damaged > 1) hc_error_advise(error, "the damage affects %zu more of the file", im->left_damaged - 1);
    return HC_ERR_DAMAGED;
}

hc_status hc_import(hc_store *store, const char *path, hc_result_fn on_result, void *user, hc_error *error) {
    importer im = {.store = store, .results = {.store = store, .report = on_result, .user = user}};
    HC_TRY(hc_begin_writing(store, error));
    hc_status status = hc_store_open_beside(&im.file, path, store, error);
    if (status != HC_OK) return hc_end_writing(store, status);
    hc_archive_expect_order(im.file->archive, true);
    status = find_twins(&im, error);
    if (status == HC_OK) status = check_file(&im, error);
    if (status == HC_OK) status = take_all(&im, error);
    if (status == HC_OK && im.tried_mending) status = check_catalogue(&im, error);
    if (status == HC_OK && im.left_damaged) status = fail_as_damaged(&im, error);
    hc_transfer_free(&im.transfer);
    HC_ARRAY_FREE(&im.mended);
    HC_ARRAY_FREE(&im.twins);
    hc_store_close(im.file);
    return hc_end_writing(store, hc_results_finish(&im.results, status, error));
}
