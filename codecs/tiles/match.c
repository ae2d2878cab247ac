#include "codecs/tiles/match.h"

hc_status hc_tiles_match(hc_cpu cpu, hc_strand bases, hc_tile_head *head, hc_bases *literals, hc_buffer *scripts,
                         hc_error *error) {
    if (!hc_head_make_tiles(head, bases.count)) return hc_fail_memory(error);
    for (size_t i = 0; i < head->tile_count; i++) {
        hc_bases_copy(cpu, literals, bases, i * HC_TILE_BASES, hc_tile_size(head, i));
        head->tiles[i + 1] = (hc_tile_entry){scripts->size, literals->count, 0};
    }
    return hc_head_make_strips(head) ? hc_buffer_status(&literals->bytes, error) : hc_fail_memory(error);
}
