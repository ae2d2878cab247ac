#include "ops/mend.h"

#include <inttypes.h>
#include <stdio.h>

#include "cohort/open.h"
#include "item/encoder.h"
#include "ops/backups.h"
#include "ops/check.h"
#include "shelf/cache.h"

typedef struct {
    hc_store *store;
    hc_backup source;
    hc_item damaged;
    hc_item backup; /* the file's item of the same content */
    hc_buffer object;
} mender;

/* Format 1 has a digest of each object that shapes a history. */
static hc_status backup_has_the_object(mender *m, bool *same, hc_error *error) {
    const hc_item *damaged = &m->damaged;
    *same = hc_same_shape(damaged, &m->backup);
    if (!*same || !damaged->legacy || !damaged->reference || !hc_item_changes_cohort(damaged)) return HC_OK;
    hc_hasher *hasher = hc_hasher_create();
    hc_status status =
        hasher ? hc_shelf_copy(m->source.file, &m->backup, NULL, hc_hasher_sink(hasher), error) : hc_fail_memory(error);
    *same = status == HC_OK && hc_chain(damaged->before.chain, hc_hasher_result(hasher)) == damaged->chain;
    hc_hasher_free(hasher);
    return status;
}

/* What leans on nothing comes out as it was, unless it was given codecs of its own. */
static hc_status encode_the_object(mender *m, bool *same, hc_error *error) {
    hc_item item = m->damaged;
    hc_encoding encoding = {
        .store = m->store, .sink = hc_buffer_sink(&m->object), .verify = true, .progress.task = "mending"};
    m->object.size = 0;
    HC_TRY(hc_open_item(&encoding.decoder, m->source.file, &m->backup, HC_DECODE_TEXT, error));
    hc_status status = hc_encode_body(&encoding, &item, error);
    hc_decoder_close(encoding.decoder);
    *same = status == HC_OK && hc_same_shape(&item, &m->damaged);
    return status;
}

static hc_status read_backup(void *user, uint64_t offset, size_t size, hc_buffer *out, hc_error *error) {
    const mender *m = user;
    return hc_shelf_read(m->source.file, &m->backup, offset, size, out, error);
}

static hc_status read_encoded(void *user, uint64_t offset, size_t size, hc_buffer *out, hc_error *error) {
    const mender *m = user;
    out->size = 0;
    hc_buffer_append(out, m->object.data + offset, size);
    return hc_buffer_status(out, error);
}

/* The bytes are kept only if they decode. The store is opened afresh, so that nothing keeps what it made of others. */
static hc_status overwrite(mender *m, hc_object_source source, bool *mended, hc_error *error) {
    hc_store *store = m->store;
    HC_TRY(hc_refstore_overwrite(store->refstore, &m->damaged, source, error));
    hc_release_all(store);
    hc_status status = hc_decode_item(store, &m->damaged, HC_DECODE_STORED, "verifying", NULL, error);
    if (status == HC_OK) status = hc_store_commit(store, error);
    *mended = status == HC_OK;
    return status == HC_OK || status == HC_ERR_DAMAGED ? hc_store_reopen(store, error) : status;
}

static hc_status mend_from_backup(mender *m, bool *mended, hc_error *error) {
    HC_TRY(backup_has_the_object(m, mended, error));
    if (*mended) HC_TRY(overwrite(m, (hc_object_source){read_backup, m}, mended, error));
    if (*mended || m->damaged.reference) return HC_OK;
    HC_TRY(encode_the_object(m, mended, error));
    return *mended ? overwrite(m, (hc_object_source){read_encoded, m}, mended, error) : HC_OK;
}

static hc_status mend_if_damaged(mender *m, bool *mended, hc_error *error) {
    for (size_t next = 0; !*mended && hc_backup_next(&m->source, m->damaged.checksum, &next, &m->backup);) {
        if (m->backup.external) continue;
        hc_status status = hc_check_bytes(m->store, &m->damaged, error);
        if (status != HC_ERR_DAMAGED) return status;
        HC_TRY(mend_from_backup(m, mended, error));
    }
    return HC_OK;
}

/* In the order stored, so that what an item leans on is sound by its turn. */
static hc_status mend_all(mender *m, hc_u64s *ids, hc_error *error) {
    const hc_item *item = &m->damaged;
    for (uint64_t id = 1, count = hc_shelf_count(m->store); id <= count; id++) {
        bool mended = false;
        hc_status status = hc_shelf_item(m->store, id, &m->damaged, error);
        if (status == HC_ERR_DAMAGED) continue;
        HC_TRY(status);
        if (item->removed && !item->reference) continue;
        HC_TRY(mend_if_damaged(m, &mended, error));
        if (!mended) continue;
        HC_PUSH(ids, id);
        if (item->removed || strcmp(item->name, m->backup.name) != 0)
            hc_note(m->store, HC_NOTE_INFO, "%s%s: was damaged, and is mended from %s", item->name,
                    item->removed ? " (removed)" : "", m->backup.name);
    }
    return ids->failed ? hc_fail_memory(error) : HC_OK;
}

hc_status hc_mend(hc_store *store, hc_store *file, hc_u64s *mended, hc_error *error) {
    mender m = {.store = store, .source.file = file};
    hc_status status = hc_backup_list(&m.source, error);
    if (status == HC_OK) status = mend_all(&m, mended, error);
    HC_ARRAY_FREE(&m.source.contents);
    hc_buffer_free(&m.object);
    return status;
}

void hc_name_lost_item(char name[HC_NAME_MAX + 1], uint64_t id) {
    (void)snprintf(name, HC_NAME_MAX + 1, "item %" PRIu64 ", whose name is lost", id);
}

void hc_report_lost(hc_result_fn on_result, void *user, const char *name) {
    hc_error lost;
    hc_error_set(&lost, HC_ERR_DAMAGED, "%s: is lost", name);
    if (on_result) on_result(user, &(hc_put_result){.name = name, .error = &lost});
}
