#include "cohort/open.h"

#include "format1/history.h"
#include "item/reference.h"
#include "lane/restore.h"

typedef struct {
    hc_support support;
    hc_store *store;
    uint64_t id;
    uint64_t reference;
    hc_reference *whole; /* once a script has needed it */
} lane_support;

static hc_status give_basis(hc_support *support, const hc_basis **basis, hc_error *error) {
    lane_support *self = (lane_support *)support;
    HC_TRY(hc_reference_of(self->store, self->reference, &self->whole, error));
    *basis = &self->whole->basis;
    return hc_reference_load(self->whole, false, error);
}

static bool tell_damage(hc_support *support) { return hc_segment_damaged(&((lane_support *)support)->whole->segment); }

static void close_support(hc_support *support) { free(support); }

/* The family is taken for each block, so that reading a large sample does not keep all that it has leaned on. */
static hc_status restore(void *user, hc_block *block, hc_outline outline, hc_error *error) {
    const lane_support *self = user;
    hc_family *family;
    hc_lane *lane;
    HC_TRY(hc_family_take(self->store, self->reference, &family, error));
    hc_status status = hc_lane_of(family, self->id, &lane, error);
    if (status == HC_OK) status = hc_lane_restore(lane, block, outline, error);
    hc_family_drop(family);
    return status;
}

static hc_status support_lane(hc_store *store, const hc_item *item, hc_support **support, hc_error *error) {
    hc_family *family;
    HC_TRY(hc_family_take(store, item->reference, &family, error)); /* a missing reference is named at once */
    hc_family_drop(family);
    lane_support *self = malloc(sizeof *self);
    if (!self) return hc_fail_memory(error);
    *self = (lane_support){{give_basis, tell_damage, close_support, {.restore = restore, .user = self}},
                           store,
                           item->id,
                           item->reference,
                           NULL};
    *support = &self->support;
    return HC_OK;
}

hc_status hc_open_item(hc_decoder **decoder, hc_store *store, const hc_item *item, unsigned flags, hc_error *error) {
    hc_support *support = NULL;
    *decoder = NULL;
    if (item->reference) HC_TRY((item->legacy ? hc_history_support : support_lane)(store, item, &support, error));
    return hc_decoder_open(decoder, store, item, support, flags, error);
}

hc_status hc_decode_item(hc_store *store, const hc_item *item, unsigned flags, const char *task,
                         const hc_output *output, hc_error *error) {
    hc_decoder *decoder;
    HC_TRY(hc_open_item(&decoder, store, item, flags | HC_DECODE_TEXT, error));
    decoder->task = task;
    hc_status status = hc_decoder_drain(decoder, output, error);
    hc_decoder_close(decoder);
    return status;
}
