#include "fastx/layer.h"

static hc_status fill(hc_layer *layer, hc_room *room, hc_error *error) {
    while (room->left && !layer->ended) {
        size_t before = room->left;
        HC_TRY(layer->produce(layer, room, error));
        layer->ended = room->left == before;
    }
    return HC_OK;
}

hc_status hc_layer_peek(hc_layer *layer, size_t minimum, size_t window, hc_bytes *bytes, hc_error *error) {
    hc_buffer *ahead = &layer->ahead;
    size_t have = ahead->size - layer->taken;
    if (have < minimum && !layer->ended) {
        if (have) memmove(ahead->data, ahead->data + layer->taken, have);
        ahead->size = have;
        layer->taken = 0;
        if (!hc_buffer_reserve(ahead, window - have)) return hc_fail_memory(error);
        hc_room room = {ahead->data + have, window - have};
        HC_TRY(fill(layer, &room, error));
        ahead->size = have = window - room.left;
    }
    *bytes = (hc_bytes){have ? ahead->data + layer->taken : (const uint8_t *)"", have};
    return HC_OK;
}

hc_status hc_layer_read(hc_layer *layer, hc_room *room, hc_error *error) {
    size_t size = hc_min(layer->ahead.size - layer->taken, room->left);
    if (size) {
        memcpy(room->at, layer->ahead.data + layer->taken, size);
        hc_layer_skip(layer, size);
        hc_room_advance(room, size);
    }
    return fill(layer, room, error);
}

void hc_layer_close(hc_layer *layer) {
    if (!layer) return;
    hc_buffer_free(&layer->ahead);
    layer->destroy(layer);
}
