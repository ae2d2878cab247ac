#include "ops/mend.h"

#include <errno.h>

#include "base/reader.h"
#include "base/sort.h"
#include "ops/cache.h"
#include "ops/check.h"
#include "ops/decoder.h"
#include "ops/encoder.h"
#include "ops/overwrite.h"

typedef struct {
    uint64_t checksum; /* first, for hc_lower_bound() */
    uint64_t id;
} content;

typedef struct {
    hc_store *store;
    hc_store *file;
    HC_ARRAY(content) contents; /* of the file, sorted */
    hc_item damaged;
    hc_item donor; /* the file's item of the same content */
    hc_buffer object;
} mender;

static int compare_contents(const void *left, const void *right) {
    const content *a = left, *b = right;
    return a->checksum != b->checksum ? (a->checksum > b->checksum) - (a->checksum < b->checksum)
                                      : (a->id > b->id) - (a->id < b->id);
}

static hc_status list_contents(mender *m, hc_error *error) {
    for (hc_item item = {0};;) {
        HC_TRY(hc_shelf_next(m->file, item.id, &item, error));
        if (!item.id) break;
        if (!item.external) HC_PUSH(&m->contents, (content){item.checksum, item.id});
    }
    if (m->contents.failed) return hc_fail_memory(error);
    if (m->contents.count) qsort(m->contents.at, m->contents.count, sizeof(content), compare_contents);
    return HC_OK;
}

static bool same_shape(const hc_item *a, const hc_item *b) {
    return hc_item_same_file(a, b) && a->kind == b->kind && a->level == b->level && !a->reference == !b->reference &&
           a->stored_size == b->stored_size && a->manifest_size == b->manifest_size && a->joins == b->joins &&
           a->pooled == b->pooled;
}

static hc_status add_to_hasher(void *hasher, hc_bytes bytes, hc_error *error) {
    (void)error;
    hc_hasher_add(hasher, bytes);
    return HC_OK;
}

/* The catalogue has a digest only of what shapes a cohort. Any other sample that needs one is encoded again. */
static hc_status donor_has_the_object(mender *m, bool *same, hc_error *error) {
    const hc_item *damaged = &m->damaged;
    *same = same_shape(damaged, &m->donor);
    if (!*same) return HC_OK;
    if (!damaged->reference) {
        *same = damaged->kind == HC_KIND_SAMPLE || damaged->chain == m->donor.chain;
        return HC_OK;
    }
    hc_hasher *hasher = hc_hasher_create();
    hc_status status = hasher ? hc_shelf_copy(m->file, &m->donor, NULL, (hc_sink){add_to_hasher, hasher}, error)
                              : hc_fail_memory(error);
    *same = status == HC_OK && hc_chain(damaged->before.chain, hc_hasher_result(hasher)) == damaged->chain;
    hc_hasher_free(hasher);
    return status;
}

/* The donor's text, as an input. */
typedef struct {
    hc_decoder *decoder;
    hc_reader block;
    hc_status status;
    hc_error error;
} donor_text;

static int read_text(void *user, void *data, size_t capacity, size_t *size) {
    donor_text *self = user;
    for (hc_job *job; !self->block.left && self->status == HC_OK;) {
        self->status = hc_decoder_next(self->decoder, &job, &self->error);
        if (self->status != HC_OK || !job) break;
        self->block = hc_reader_of(hc_buffer_bytes(&job->text));
    }
    *size = hc_min(capacity, self->block.left);
    if (*size) memcpy(data, hc_read_bytes(&self->block, *size).data, *size);
    return self->status == HC_OK ? 0 : ECANCELED;
}

static hc_status encode_as_put(mender *m, hc_encoding encoding, hc_item *item, hc_error *error) {
    donor_text text = {0};
    hc_feed feed = {0};
    encoding.feed = &feed;
    encoding.progress.total = item->size;
    hc_status status = hc_decoder_open(&text.decoder, m->file, &m->donor, NULL, HC_DECODE_TEXT, error);
    if (status == HC_OK)
        status = hc_feed_open(&feed, &(hc_input){.read = read_text, .user = &text}, m->store->workers, false, error);
    if (status == HC_OK) status = hc_encode_item(&encoding, item, error);
    hc_feed_free(&feed);
    hc_decoder_close(text.decoder);
    if (text.status != HC_OK) *error = text.error;
    return text.status == HC_OK ? status : text.status;
}

static hc_status encode_as_import(mender *m, hc_encoding encoding, hc_item *item, hc_error *error) {
    return hc_encode_again(&encoding, m->file, &m->donor, item, error);
}

typedef hc_status (*encode_fn)(mender *m, hc_encoding encoding, hc_item *item, hc_error *error);

static hc_status append_to_object(void *object, hc_bytes bytes, hc_error *error) {
    hc_buffer_append(object, bytes.data, bytes.size);
    return hc_buffer_status(object, error);
}

/* Encodes the donor against the cohort as it was before the damaged item. */
static hc_status encode_the_object(mender *m, encode_fn encode, bool *same, hc_error *error) {
    hc_item item = m->damaged;
    hc_encoding encoding = {.store = m->store,
                            .sink = {append_to_object, &m->object},
                            .verify = true,
                            .progress = {.task = "mending", .name = item.name}};
    m->object.size = 0;
    hc_status status =
        item.reference ? hc_cohort_fork(m->store, item.reference, item.id - 1, &encoding.cohort, error) : HC_OK;
    if (status == HC_OK) status = encode(m, encoding, &item, error);
    hc_cohort_free(encoding.cohort);
    *same = status == HC_OK && same_shape(&item, &m->damaged) && item.chain == m->damaged.chain;
    /* It may itself lean on damage that the file cannot mend. */
    return status == HC_ERR_DAMAGED || status == HC_ERR_INPUT ? HC_OK : status;
}

static hc_status read_donor(void *user, uint64_t offset, size_t size, hc_buffer *out, hc_error *error) {
    const mender *m = user;
    return hc_shelf_read(m->file, &m->donor, offset, size, out, error);
}

static hc_status read_encoded(void *user, uint64_t offset, size_t size, hc_buffer *out, hc_error *error) {
    const mender *m = user;
    out->size = 0;
    return append_to_object(out, (hc_bytes){m->object.data + offset, size}, error);
}

static hc_status mend_from_donor(mender *m, bool *mended, hc_error *error) {
    HC_TRY(donor_has_the_object(m, mended, error));
    if (*mended) return hc_overwrite(m->store, &m->damaged, (hc_object_source){read_donor, m}, error);
    HC_TRY(encode_the_object(m, encode_as_put, mended, error));
    if (!*mended && m->damaged.reference && m->donor.reference)
        HC_TRY(encode_the_object(m, encode_as_import, mended, error));
    return *mended ? hc_overwrite(m->store, &m->damaged, (hc_object_source){read_encoded, m}, error) : HC_OK;
}

static bool has_content(const mender *m, size_t at) {
    return at < m->contents.count && m->contents.at[at].checksum == m->damaged.checksum;
}

static hc_status mend_if_damaged(mender *m, bool *mended, hc_error *error) {
    size_t at = hc_lower_bound(m->contents.at, m->contents.count, sizeof(content), m->damaged.checksum);
    if (!has_content(m, at)) return HC_OK;
    hc_status status = hc_check_bytes(m->store, &m->damaged, error);
    if (status != HC_ERR_DAMAGED) return status;
    for (; has_content(m, at) && !*mended; at++) {
        HC_TRY(hc_shelf_item(m->file, m->contents.at[at].id, &m->donor, error));
        HC_TRY(mend_from_donor(m, mended, error));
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
        if (item->removed && !(item->reference && hc_item_changes_cohort(item))) continue;
        HC_TRY(mend_if_damaged(m, &mended, error));
        if (!mended) continue;
        HC_PUSH(ids, id);
        if (item->removed || strcmp(item->name, m->donor.name) != 0)
            hc_note(m->store, HC_NOTE_INFO, "%s%s: was damaged, and is mended from %s", item->name,
                    item->removed ? " (removed)" : "", m->donor.name);
    }
    return ids->failed ? hc_fail_memory(error) : HC_OK;
}

hc_status hc_mend(hc_store *store, hc_store *file, hc_u64s *mended, hc_error *error) {
    mender m = {.store = store, .file = file};
    hc_status status = list_contents(&m, error);
    if (status == HC_OK) status = mend_all(&m, mended, error);
    HC_ARRAY_FREE(&m.contents);
    hc_buffer_free(&m.object);
    return status;
}
