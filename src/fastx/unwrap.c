#include "fastx/unwrap.h"

/* The libraries count in 32 bits. */
#define LARGEST_ROOM ((size_t)1 << 30)
#define LONGEST_SIGNATURE 6
#define ADVICE "fetch or copy the file again"

/* BGZF is gzip too, so it is asked first. */
static const hc_wrapper *const WRAPPERS[] = {&hc_wrapper_bgzf, &hc_wrapper_gzip, &hc_wrapper_zstd, &hc_wrapper_xz,
                                             &hc_wrapper_bzip2};

typedef struct {
    hc_layer layer;
    hc_layer *below;
    hc_workers *workers;
    const hc_wrapper *wrapper; /* of this member, or the last one */
    void *state;
    uint8_t first_byte; /* of that member */
    bool in_member;
} unwrapper;

const hc_wrapper *hc_wrapper_of(hc_bytes start) {
    for (size_t i = 0; i < HC_COUNT_OF(WRAPPERS); i++)
        if (WRAPPERS[i]->starts(start)) return WRAPPERS[i];
    return NULL;
}

static void drop_state(unwrapper *self) {
    if (self->state && self->wrapper->release) self->wrapper->release(self->state);
    free(self->state);
    self->state = NULL;
}

static hc_status peek(unwrapper *self, hc_bytes *input, hc_error *error) {
    hc_status status = hc_layer_peek(self->below, HC_STEP_MINIMUM, self->wrapper->window, input, error);
    self->layer.tainted |= self->below->tainted;
    return status;
}

static hc_status fail_truncated(const unwrapper *self, hc_error *error) {
    return hc_fail(error, HC_ERR_INPUT, "the %s data is truncated; " ADVICE, self->wrapper->name);
}

static hc_status begin_member(unwrapper *self, const hc_wrapper *wrapper, hc_bytes start, hc_error *error) {
    if (wrapper != self->wrapper) drop_state(self);
    self->wrapper = wrapper;
    if (!self->state) self->state = calloc(1, wrapper->state_size);
    if (!self->state || !wrapper->begin(self->state, self->workers)) return hc_fail_memory(error);
    self->first_byte = start.data[0];
    self->in_member = true;
    return HC_OK;
}

/* Leaves `in_member` unset at the end of the input. */
static hc_status next_member(unwrapper *self, hc_error *error) {
    hc_bytes next;
    bool after_zeros = false;
    for (;;) {
        HC_TRY(peek(self, &next, error));
        size_t zeros = 0;
        while (zeros < next.size && next.data[zeros] == 0) zeros++;
        if (zeros == 0) break;
        hc_layer_skip(self->below, zeros);
        after_zeros = true;
    }
    if (next.size == 0) return HC_OK;

    const hc_wrapper *wrapper = after_zeros && !self->wrapper->padded ? NULL : hc_wrapper_of(next);
    if (wrapper) return begin_member(self, wrapper, next, error);
    if (next.size < LONGEST_SIGNATURE && next.data[0] == self->first_byte) return fail_truncated(self, error);
    return hc_fail(error, HC_ERR_INPUT, "the %s data is followed by other bytes, which would be lost; " ADVICE,
                   self->wrapper->name);
}

static hc_status step(unwrapper *self, hc_room *room, hc_error *error) {
    hc_bytes before;
    HC_TRY(peek(self, &before, error));
    hc_reader input = hc_reader_of(before);
    hc_room part = {room->at, hc_min(room->left, LARGEST_ROOM)};
    hc_step result = self->wrapper->step(self->state, &input, &part);
    size_t taken = before.size - input.left, given = (size_t)(part.at - room->at);
    hc_layer_skip(self->below, taken);
    hc_room_advance(room, given);

    const char *name = self->wrapper->name;
    self->layer.tainted = result == HC_STEP_CHECKSUM || result == HC_STEP_CORRUPT;
    switch (result) {
    case HC_STEP_MORE: return taken || given ? HC_OK : fail_truncated(self, error);
    case HC_STEP_END: self->in_member = false; return HC_OK;
    case HC_STEP_CHECKSUM: return hc_fail(error, HC_ERR_INPUT, "the %s data fails its checksum; " ADVICE, name);
    case HC_STEP_UNSUPPORTED:
        return hc_fail(error, HC_ERR_INPUT, "the %s data needs a dictionary or an unknown method; decompress it first",
                       name);
    case HC_STEP_MEMORY: return hc_fail_memory(error);
    default: return hc_fail(error, HC_ERR_INPUT, "the %s data is corrupt; " ADVICE, name);
    }
}

static hc_status produce(hc_layer *layer, hc_room *room, hc_error *error) {
    unwrapper *self = (unwrapper *)layer;
    for (const uint8_t *start = room->at; room->at == start;) {
        if (!self->in_member) HC_TRY(next_member(self, error));
        if (!self->in_member) break;
        HC_TRY(step(self, room, error));
    }
    return HC_OK;
}

static void destroy(hc_layer *layer) {
    unwrapper *self = (unwrapper *)layer;
    drop_state(self);
    hc_layer_close(self->below);
    free(self);
}

hc_status hc_unwrap(hc_layer **layer, const hc_wrapper *wrapper, hc_workers *workers, hc_error *error) {
    unwrapper *self = malloc(sizeof *self);
    if (!self) return hc_fail_memory(error);
    *self = (unwrapper){
        .layer = {.produce = produce, .destroy = destroy}, .below = *layer, .workers = workers, .wrapper = wrapper};
    *layer = &self->layer;
    return HC_OK;
}
