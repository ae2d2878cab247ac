/* Any stretch of the bases that HC_CODEC_TILES coded, without decoding the rest. */
#ifndef CODECS_TILES_TILES_H
#define CODECS_TILES_TILES_H

#include "base/packed.h"

/* Bases are decoded and checked in tiles of this many, so a read that starts and ends at multiples wastes no work. */
#define HC_TILE_BASES 65536

/* The `size` coded bytes. `read` is asked only for bytes among them, by whichever thread is opening or reading. */
typedef struct {
    hc_status (*read)(void *user, uint64_t offset, size_t size, uint8_t *out, hc_error *error);
    void *user;
    uint64_t size;
} hc_coded_source;

typedef struct hc_tiles hc_tiles;

/* Reads the model and the directory of `count` coded bases. `coded.user` must outlive the result, which is NULL after a
 * failure. Any coded bytes are safe, here and below: they give some bases or HC_ERR_DAMAGED. */
HC_MUST_CHECK hc_status hc_tiles_open(hc_tiles **tiles, hc_cpu cpu, hc_coded_source coded, uint64_t count,
                                      hc_error *error);

/* Appends `count` bases from `start` on; after a failure, perhaps some of them. A stretch that passes the end is
 * HC_ERR_ARGUMENT. Safe to call from many threads at once. */
HC_MUST_CHECK hc_status hc_tiles_read(hc_tiles *tiles, uint64_t start, uint64_t count, hc_bases *out, hc_error *error);

/* NULL is allowed. */
void hc_tiles_close(hc_tiles *tiles);

#endif
