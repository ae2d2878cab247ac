#include "codecs/tiles/head.h"

#include "base/checksum.h"

#define SCRIPT_LOW_BITS 7
#define LITERAL_LOW_BITS 13
#define STRIP_LOW_BITS 4
/* The first strip's size is told as a difference from this. */
#define USUAL_STRIP_SIZE 976
/* No script that the encoder writes comes near this. */
#define MOST_SCRIPT_SIZE HC_TILE_BASES

uint32_t hc_tile_check(const hc_tile_head *head, size_t tile, const uint8_t *bases) {
    return (uint32_t)hc_checksum_seeded((hc_bytes){bases, hc_packed_size(hc_tile_size(head, tile))}, tile);
}

bool hc_head_make_tiles(hc_tile_head *head, uint64_t count) {
    head->count = count;
    head->tile_count = hc_divide_up(count, HC_TILE_BASES);
    head->tiles = calloc(head->tile_count + 1, sizeof *head->tiles);
    return head->tiles != NULL;
}

bool hc_head_make_strips(hc_tile_head *head) {
    head->strip_count = hc_divide_up(hc_head_literals(head), HC_STRIP_BASES);
    head->strips = calloc(head->strip_count + 1, sizeof *head->strips);
    head->is_source = calloc(head->strip_count + 1, 1);
    return head->strips && head->is_source;
}

void hc_head_free(hc_tile_head *head) {
    free(head->tiles);
    free(head->strips);
    free(head->is_source);
}

void hc_head_write(const hc_tile_head *head, hc_bit_writer *out) {
    bool has_copies = head->tiles[head->tile_count].script > 0;
    hc_put_unary(out, head->check_bytes, HC_MOST_CHECK_BYTES);
    hc_put_bits(out, has_copies, 1);
    for (size_t i = 0; i < head->tile_count; i++) {
        const hc_tile_entry *tile = &head->tiles[i];
        hc_put_bits(out, tile->check, 8 * head->check_bytes);
        uint64_t script = tile[1].script - tile->script, literals = tile[1].literals - tile->literals;
        if (has_copies) hc_put_number(out, script, SCRIPT_LOW_BITS);
        if (script) hc_put_number(out, literals, LITERAL_LOW_BITS);
    }
    for (size_t i = 0, usual = USUAL_STRIP_SIZE; i < head->strip_count; i++) {
        if (has_copies) hc_put_bits(out, head->is_source[i], 1);
        if (i + 1 == head->strip_count) break;
        size_t size = head->strips[i + 1] - head->strips[i];
        hc_put_number(out, hc_fold_sign((int64_t)size - (int64_t)usual), STRIP_LOW_BITS);
        usual = (usual + size) / 2;
    }
}

static bool read_tiles(hc_tile_head *head, hc_bit_reader *reader, bool has_copies) {
    for (size_t i = 0; i < head->tile_count; i++) {
        hc_tile_entry *tile = &head->tiles[i];
        tile->check = (uint32_t)hc_get_bits(reader, 8 * head->check_bytes);
        uint64_t script = has_copies ? hc_get_number(reader, SCRIPT_LOW_BITS) : 0;
        uint64_t literals = script ? hc_get_number(reader, LITERAL_LOW_BITS) : hc_tile_size(head, i);
        if (script > MOST_SCRIPT_SIZE || literals > hc_tile_size(head, i)) return false;
        tile[1] = (hc_tile_entry){tile->script + script, tile->literals + literals, 0};
    }
    return true;
}

static bool read_strips(hc_tile_head *head, hc_bit_reader *shared, bool has_copies, uint64_t all) {
    hc_bit_reader reader = *shared;
    uint64_t at = 0, usual = USUAL_STRIP_SIZE;
    for (size_t i = 0, count = head->strip_count; i < count; i++) {
        head->is_source[i] = (uint8_t)hc_get_bits(&reader, has_copies);
        uint64_t size = all - at;
        if (i + 1 < count) size = usual + (uint64_t)hc_unfold_sign(hc_get_number(&reader, STRIP_LOW_BITS));
        if (size > HC_MOST_STRIP_SIZE || size > all - at) return false;
        at += size;
        head->strips[i + 1] = (uint32_t)at;
        usual = (usual + size) / 2;
    }
    *shared = reader;
    return true;
}

hc_status hc_head_read(hc_tile_head *head, hc_bit_reader *reader, uint64_t count, uint64_t body, hc_error *error) {
    head->check_bytes = hc_get_unary(reader, HC_MOST_CHECK_BYTES);
    bool has_copies = hc_get_bits(reader, 1);
    if (!hc_head_make_tiles(head, count)) return hc_fail_memory(error);
    if (!read_tiles(head, reader, has_copies) || head->tiles[head->tile_count].script > body)
        return hc_fail_damaged(error, "directory of tiles");
    if (!hc_head_make_strips(head)) return hc_fail_memory(error);
    if (!read_strips(head, reader, has_copies, body - head->tiles[head->tile_count].script))
        return hc_fail_damaged(error, "directory of tiles");
    return HC_OK;
}
