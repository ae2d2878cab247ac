/* A sample is copied as it is when the store's cohort has the very history that the file's had before it, as in a
 * restore. Otherwise it is decoded and encoded again. What the store has already is verified, and mended if need be. */
#include "base/sort.h"
#include "fastx/name.h"
#include "ops/cache.h"
#include "ops/check.h"
#include "ops/decoder.h"
#include "ops/encoder.h"
#include "ops/mend.h"
#include "ops/reference.h"
#include "ops/results.h"

/* One for each item of the file. */
typedef struct {
    uint64_t id;     /* in the store: of what has its content already, or once it is stored */
    uint64_t before; /* the chain of its cohort in the file */
    uint64_t after;
    uint64_t tip; /* of a reference: the chain after the samples seen so far */
    bool external;
} plan;

typedef struct {
    hc_store *store;
    hc_store *file;
    plan *plans;
    hc_results results;
    bool tried_mending;
    hc_u64s mended; /* ids in the store, sorted */
    size_t left_damaged;
    hc_error first_damage;
} importer;

/* For damage to the store's catalogue or pages. */
static hc_status beyond_mending(hc_status status, hc_error *error) {
    if (status == HC_ERR_DAMAGED) hc_error_advise(error, "import cannot mend this, so import into a new store");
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

static hc_status add_to_hasher(void *hasher, hc_bytes bytes, hc_error *error) {
    (void)error;
    hc_hasher_add(hasher, bytes);
    return HC_OK;
}

/* Finds clashes of names and damage to the file before anything is stored. */
static hc_status make_plans(importer *im, hc_hasher *hasher, hc_error *error) {
    hc_item item;
    uint64_t count = hc_archive_count(im->file->archive);
    for (uint64_t id = 1; id <= count; id++) {
        HC_TRY(hc_shelf_item(im->file, id, &item, error));
        hc_status status = hc_name_check(hc_text_bytes(item.name), error);
        if (status == HC_OK) status = beyond_mending(find_twin(im, &item, &im->plans[id].id, error), error);
        if (status != HC_OK) hc_error_prefix(error, "%s", im->file->path);
        HC_TRY(status);
    }
    for (uint64_t id = 1; id <= count; id++) {
        plan *next = &im->plans[id];
        HC_TRY(hc_shelf_item(im->file, id, &item, error));
        hc_hasher_reset(hasher);
        HC_TRY(hc_shelf_copy(im->file, &item, "checking", (hc_sink){add_to_hasher, hasher}, error));
        next->tip = next->after = item.chain;
        next->external = item.external;
        if (!item.reference) continue;
        next->before = next->after = im->plans[item.reference].tip;
        if (hc_item_changes_cohort(&item)) next->after = hc_chain(next->before, hc_hasher_result(hasher));
        im->plans[item.reference].tip = next->after;
    }
    return HC_OK;
}

/* Copies the object, and decodes the copy, which also fills the cache. */
static hc_status copy_item(importer *im, const hc_item *old, const hc_item *item, hc_cohort *cohort, hc_error *error) {
    hc_store *store = im->store;
    HC_TRY(hc_shelf_copy(im->file, old, NULL, hc_refstore_sink(store->refstore), error));
    HC_TRY(hc_refstore_end_object(store->refstore, error));
    if (cohort) return hc_cohort_replay(cohort, item, HC_DECODE_TEXT, error);
    if (item->kind == HC_KIND_SAMPLE) return hc_decode_item(store, item, 0, "verifying", NULL, error);
    hc_segment segment;
    HC_TRY(hc_reference_rebuild(store, item, HC_DECODE_TEXT, &segment, error));
    hc_segment_free(&segment);
    return HC_OK;
}

/* `replaced` is a damaged item that has the name, or NULL. */
static hc_status store_item(importer *im, const hc_item *old, hc_item *replaced, hc_error *error) {
    hc_store *store = im->store;
    plan *next = &im->plans[old->id];
    hc_encoding encoding = {
        .store = store, .sink = hc_refstore_sink(store->refstore), .verify = true, .progress.task = "importing"};
    hc_item item = *old;
    item.id = hc_refstore_next_id(store->refstore);
    item.reference = im->plans[old->reference].id;
    item.chain = next->after;
    if (item.reference) {
        HC_TRY(hc_cohort_of(store, item.reference, &encoding.cohort, error));
        HC_TRY(hc_cohort_latest(encoding.cohort, &item.before, NULL, error));
    }
    store->uncommitted = true;
    if (item.before.chain == next->before) {
        HC_TRY(copy_item(im, old, &item, encoding.cohort, error));
    } else {
        HC_TRY(hc_encode_again(&encoding, im->file, old, &item, error));
        HC_TRY(hc_refstore_end_object(store->refstore, error));
    }
    if (replaced) {
        replaced->removed = true;
        HC_TRY(hc_refstore_save(store->refstore, replaced, error));
    }
    HC_TRY(hc_refstore_save(store->refstore, &item, error));
    next->id = item.id;
    hc_results_add(&im->results,
                   (hc_result){.id = item.id,
                               .mended = replaced != NULL,
                               .bases = encoding.bases,
                               .matched_bases = encoding.matched_bases},
                   item.size);
    return HC_OK;
}

/* Checks the store's copy of an item, or with `twin` NULL what a new copy would lean on. Files that only name their
 * reference come by the thousand, so each is spared reading the cohort. */
static hc_status check_store(importer *im, const hc_item *item, const hc_item *twin, hc_error *error) {
    const plan *reference = &im->plans[item->reference];
    if (twin) return hc_check_item(im->store, twin, "verifying", error);
    if (!item->reference || reference->external) return HC_OK;
    return hc_check_supports(im->store, reference->id, hc_refstore_next_id(im->store->refstore), error);
}

/* The first sign of damage has the whole store mended, as far as the file can. */
static hc_status check_and_mend(importer *im, const hc_item *item, const hc_item *twin, bool *sound, hc_error *error) {
    hc_status status = check_store(im, item, twin, error);
    if (status == HC_ERR_DAMAGED && !im->tried_mending) {
        im->tried_mending = true;
        HC_TRY(hc_results_commit(&im->results, error));
        HC_TRY(beyond_mending(hc_mend(im->store, im->file, &im->mended, error), error));
        status = check_store(im, item, twin, error);
    }
    *sound = status == HC_OK;
    return status == HC_ERR_DAMAGED ? HC_OK : status;
}

static bool was_mended(const importer *im, uint64_t id) {
    size_t at = hc_lower_bound(im->mended.at, im->mended.count, sizeof id, id);
    return at < im->mended.count && im->mended.at[at] == id;
}

/* A sample that could not be mended where it lies can be stored anew, if neither copy has a part in other damage. */
static bool can_replace(importer *im, const hc_item *item, const hc_item *twin) {
    hc_error ignored;
    return twin->kind == HC_KIND_SAMPLE && !hc_item_changes_cohort(twin) &&
           hc_check_bytes(im->store, twin, &ignored) == HC_ERR_DAMAGED &&
           (!item->reference || hc_check_supports(im->store, im->plans[item->reference].id,
                                                  hc_refstore_next_id(im->store->refstore), &ignored) == HC_OK);
}

static void leave_damaged(importer *im, const hc_item *item, const hc_item *twin, const hc_error *cause) {
    hc_error ignored, *error = &im->first_damage;
    if (im->left_damaged++) return;
    *error = *cause;
    if (twin && hc_check_bytes(im->store, twin, &ignored) == HC_ERR_DAMAGED)
        hc_error_set(error, HC_ERR_DAMAGED, "the store's copy is damaged, and this one is coded in another way; %s",
                     twin->kind == HC_KIND_SAMPLE ? "rm it, compact, and import again" : "import into a new store");
    hc_error_prefix(error, "%s: %s", im->file->path, item->name);
}

static hc_status take_in(importer *im, const hc_item *item, hc_error *error) {
    uint64_t id = im->plans[item->id].id;
    hc_item stored, *twin = id ? &stored : NULL;
    bool sound;
    if (twin) HC_TRY(hc_shelf_item(im->store, id, twin, error));
    HC_TRY(check_and_mend(im, item, twin, &sound, error));
    if (sound ? !twin : twin && can_replace(im, item, twin)) return store_item(im, item, twin, error);
    if (sound) {
        bool mended = was_mended(im, id);
        hc_results_add(&im->results, (hc_result){.id = id, .unchanged = !mended, .mended = mended}, 0);
    } else {
        leave_damaged(im, item, twin, error);
    }
    return HC_OK;
}

static hc_status import_item(importer *im, uint64_t id, hc_error *error) {
    hc_item item;
    HC_TRY(hc_shelf_item(im->file, id, &item, error));
    if (item.external) return HC_OK;
    hc_status status = take_in(im, &item, error);
    if (status != HC_OK) {
        hc_error later;
        hc_error_prefix(error, "%s: %s", im->file->path, item.name);
        if (im->store->refstore) (void)!hc_refstore_discard(im->store->refstore, &later);
    }
    return status == HC_OK && hc_results_due(&im->results) ? hc_results_commit(&im->results, error) : status;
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
    uint64_t count = hc_archive_count(im.file->archive);
    hc_hasher *hasher = hc_hasher_create();
    im.plans = calloc(count + 1, sizeof *im.plans);
    status = im.plans && hasher ? make_plans(&im, hasher, error) : hc_fail_memory(error);
    for (uint64_t id = 1; id <= count && status == HC_OK; id++) status = import_item(&im, id, error);
    if (status == HC_OK && im.left_damaged) status = fail_as_damaged(&im, error);
    hc_hasher_free(hasher);
    HC_ARRAY_FREE(&im.mended);
    free(im.plans);
    hc_store_close(im.file);
    return hc_end_writing(store, hc_results_finish(&im.results, status, error));
}
