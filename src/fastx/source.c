#include "fastx/source.h"

static hc_status fill(hc_source *source, hc_room *room, hc_error *error) {
    while (room->left && !source->ended) {
        size_t before = room->left;
        HC_TRY(source->produce(source, room, error));
        source->ended = room->left == before;
    }
    return HC_OK;
}

hc_status hc_source_peek(hc_source *source, size_t minimum, size_t window, hc_bytes *bytes, hc_error *error) {
    hc_buffer *ahead = &source->ahead;
    size_t have = ahead->size - source->taken;
    if (have < minimum && !source->ended) {
        if (have) memmove(ahead->data, ahead->data + source->taken, have);
        ahead->size = have;
        source->taken = 0;
        if (!hc_buffer_reserve(ahead, window - have)) return hc_fail_memory(error);
        hc_room room = {ahead->data + have, window - have};
        HC_TRY(fill(source, &room, error));
        ahead->size = have = window - room.left;
    }
    *bytes = (hc_bytes){have ? ahead->data + source->taken : (const uint8_t *)"", have};
    return HC_OK;
}

hc_status hc_source_read(hc_source *source, hc_room *room, hc_error *error) {
    size_t size = hc_min(source->ahead.size - source->taken, room->left);
    if (size) {
        memcpy(room->at, source->ahead.data + source->taken, size);
        hc_source_skip(source, size);
        hc_room_advance(room, size);
    }
    return fill(source, room, error);
}

void hc_source_close(hc_source *source) {
    if (!source) return;
    hc_buffer_free(&source->ahead);
    source->destroy(source);
}
