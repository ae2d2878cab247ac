/* A sample is copied as it is when the store's cohort has the very history that the file's had before it, as in a
 * restore. Otherwise it is decoded and encoded again. */
#include "fastx/name.h"
#include "ops/cache.h"
#include "ops/decoder.h"
#include "ops/encoder.h"
#include "ops/reference.h"
#include "ops/results.h"

/* One for each item of the file. */
typedef struct {
    uint64_t id;     /* in the store: of what has its content already, or once it is stored */
    uint64_t before; /* the chain of its cohort in the file */
    uint64_t after;
    uint64_t tip; /* of a reference: the chain after the samples seen so far */
} plan;

typedef struct {
    hc_store *store;
    hc_store *file;
    plan *plans;
    hc_results results;
} importer;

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
        if (status == HC_OK) status = find_twin(im, &item, &im->plans[id].id, error);
        if (status != HC_OK) hc_error_prefix(error, "%s", im->file->path);
        HC_TRY(status);
    }
    for (uint64_t id = 1; id <= count; id++) {
        plan *next = &im->plans[id];
        HC_TRY(hc_shelf_item(im->file, id, &item, error));
        hc_hasher_reset(hasher);
        HC_TRY(hc_shelf_copy(im->file, &item, "checking", (hc_sink){add_to_hasher, hasher}, error));
        next->tip = next->after = item.chain;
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

static hc_status store_item(importer *im, const hc_item *old, hc_error *error) {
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
    HC_TRY(hc_refstore_save(store->refstore, &item, error));
    next->id = item.id;
    hc_results_add(&im->results,
                   (hc_result){.id = item.id, .bases = encoding.bases, .matched_bases = encoding.matched_bases},
                   item.size);
    return HC_OK;
}

static hc_status import_item(importer *im, uint64_t id, hc_error *error) {
    hc_item item;
    HC_TRY(hc_shelf_item(im->file, id, &item, error));
    hc_status status = HC_OK;
    if (item.external) return HC_OK;
    if (im->plans[id].id) {
        hc_results_add(&im->results, (hc_result){.id = im->plans[id].id, .unchanged = true}, 0);
    } else if ((status = store_item(im, &item, error)) != HC_OK) {
        hc_error later;
        hc_error_prefix(error, "%s: %s", im->file->path, item.name);
        (void)!hc_refstore_discard(im->store->refstore, &later);
    }
    return status == HC_OK && hc_results_due(&im->results) ? hc_results_commit(&im->results, error) : status;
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
    hc_hasher_free(hasher);
    free(im.plans);
    hc_store_close(im.file);
    return hc_end_writing(store, hc_results_finish(&im.results, status, error));
}
