/* One layer of an input: the file itself, or a decompressor that reads the layer below. */
#ifndef FASTX_LAYER_H
#define FASTX_LAYER_H

#include "base/buffer.h"

/* What is left of a buffer that is being filled. */
typedef struct {
    uint8_t *at;
    size_t left;
} hc_room;

HC_INLINE void hc_room_advance(hc_room *room, size_t size) {
    room->at += size;
    room->left -= size;
}

/* Make this the first member of a layer's struct, zeroed but for the two functions. */
typedef struct hc_layer {
    /* Puts at least one byte into `room`, which is not empty, or none at the end of the layer. */
    hc_status (*produce)(struct hc_layer *layer, hc_room *room, hc_error *error);
    /* Frees the struct, and the layers below it. */
    void (*destroy)(struct hc_layer *layer);
    hc_buffer ahead; /* bytes that were peeked at */
    size_t taken;    /* how many of those have been passed over */
    bool ended;
    bool tainted; /* it has failed in a way that puts in doubt what it gave before */
} hc_layer;

/* Shows what comes next without taking it: at least `minimum` bytes, or all that is left. When it has to read, it
 * reads on to `window` bytes. They last until the next peek or read. */
HC_MUST_CHECK hc_status hc_layer_peek(hc_layer *layer, size_t minimum, size_t window, hc_bytes *bytes, hc_error *error);

/* Passes over bytes that the last peek showed. */
HC_INLINE void hc_layer_skip(hc_layer *layer, size_t size) { layer->taken += size; }

/* Fills `room`, unless the layer ends first. Only bytes that were peeked at are copied on their way. */
HC_MUST_CHECK hc_status hc_layer_read(hc_layer *layer, hc_room *room, hc_error *error);

/* NULL is allowed. */
void hc_layer_close(hc_layer *layer);

#endif
