/* How a tile is put together: from its own literals, and from edited copies of any literals up to its last. */
#ifndef CODECS_TILES_SCRIPT_H
#define CODECS_TILES_SCRIPT_H

#include "codecs/tiles/head.h"

/* In the order of their codes, the shortest first. */
typedef enum {
    HC_TILE_TRANSITION, /* the base is its source's ^ 2 */
    HC_TILE_SWAP,       /* ^ 1 */
    HC_TILE_COMPLEMENT, /* ^ 3 */
    HC_TILE_END,
    HC_TILE_INSERT,
    HC_TILE_DELETE
} hc_tile_edit_kind;

typedef struct {
    uint32_t gap; /* the bases that are copied as they are before it */
    uint8_t kind;
    uint8_t length; /* of an insertion or a deletion */
} hc_tile_edit;

typedef HC_ARRAY(hc_tile_edit) hc_tile_edits;

typedef struct {
    uint32_t start, end; /* in its tile */
    uint64_t source;     /* the literal that it reads first; a reversed copy reads downwards from there */
    bool reversed;
    size_t first_edit; /* they go on to one of HC_TILE_END */
} hc_tile_copy;

typedef struct {
    HC_ARRAY(hc_tile_copy) copies;
    hc_tile_edits edits;
} hc_tile_script;

/* The bits that edits take up to their end, with the best number of low bits for their gaps. */
uint64_t hc_tile_edits_cost(const hc_tile_edit *edits, unsigned *low_bits);

/* Appends the script of a tile whose literals end at `literals`: nothing if it has no copies, or else a byte or more.
 */
void hc_tile_script_write(const hc_tile_script *script, hc_strand tile, uint64_t literals, hc_buffer *out);

/* Literals, or their reverse complement, that are to be combined by exclusive or with the bases from `at` on. */
typedef struct {
    uint64_t source; /* the lowest of them */
    uint32_t at, count;
    bool reversed, is_copy;
} hc_tile_piece;

typedef HC_ARRAY(hc_tile_piece) hc_tile_pieces;

/* Lists the pieces of a tile that starts at base `origin` of `bases`, and enters its edits there. The tile's bases must
 * be zero. False if the script is damaged. */
bool hc_tile_script_read(const hc_tile_head *head, size_t tile, hc_bytes script, uint8_t *bases, uint32_t origin,
                         hc_tile_pieces *pieces);

#endif
