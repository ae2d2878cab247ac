/* The start of a coded stream: where its tiles and strips are, and the model. */
#ifndef CODECS_TILES_HEAD_H
#define CODECS_TILES_HEAD_H

#include "codecs/tiles/strip.h"
#include "codecs/tiles/tiles.h"

#define HC_TILE_BYTES (HC_TILE_BASES / 4)
#define HC_MOST_CHECK_BYTES 4U

typedef struct {
    uint64_t script;   /* where it starts among the scripts */
    uint64_t literals; /* likewise */
    uint32_t check;
} hc_tile_entry;

/* Each list has one more entry, for where the last one ends. */
typedef struct {
    uint64_t count;
    unsigned check_bytes;
    size_t tile_count, strip_count;
    hc_tile_entry *tiles;
    uint32_t *strips;   /* where each starts among the strips; a stream too large for that is stored plain */
    uint8_t *is_source; /* for each strip, whether copies may read it */
} hc_tile_head;

HC_INLINE uint64_t hc_tile_size(const hc_tile_head *head, size_t tile) {
    return hc_min(HC_TILE_BASES, head->count - (uint64_t)tile * HC_TILE_BASES);
}

HC_INLINE uint64_t hc_head_literals(const hc_tile_head *head) { return head->tiles[head->tile_count].literals; }

/* Of the packed bases of a tile, with clean padding. All HC_MOST_CHECK_BYTES bytes of it. */
uint32_t hc_tile_check(const hc_tile_head *head, size_t tile, const uint8_t *bases);

/* These allocate zeroed lists: for `count` bases, and then for the literals of the tiles. False if memory runs out. */
bool hc_head_make_tiles(hc_tile_head *head, uint64_t count);
bool hc_head_make_strips(hc_tile_head *head);
void hc_head_free(hc_tile_head *head);

void hc_head_write(const hc_tile_head *head, hc_bit_writer *out);

/* `body` is how many bytes the scripts and strips take. Free the head whatever the outcome. */
HC_MUST_CHECK hc_status hc_head_read(hc_tile_head *head, hc_bit_reader *reader, uint64_t count, uint64_t body,
                                     hc_error *error);

#endif
