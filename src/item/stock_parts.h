/* What the files of a stock share: stock_bases.c keeps what is decoded, and stock_units.c finds and decodes it. */
#ifndef ITEM_STOCK_PARTS_H
#define ITEM_STOCK_PARTS_H

#include "base/image.h"
#include "codecs/tiles/tiles.h"
#include "item/stock.h"

/* Coded bases. Unless they are tiles, they are decoded whole. */
typedef struct {
    hc_stock *stock;
    uint64_t offset; /* in the object */
    uint64_t size;
    uint64_t count;
    unsigned codec;
    bool is_block; /* it is a whole block, until its descriptor shows that its NUC can be read alone */
    hc_tiles *tiles;
    hc_buffer whole;
} hc_stock_stream;

/* A block, or a slab of a part. */
typedef struct {
    uint64_t first_base; /* first, for hc_lower_bound() */
    uint64_t count;
    size_t stream;
    uint64_t skipped; /* bases of the stream before its own */
    uint64_t offset;  /* of a block in the object */
    uint64_t size;
    hc_stock_block *block;
} hc_stock_unit;

struct hc_stock {
    hc_store *root;
    uint64_t id;
    uint64_t file_size;
    uint64_t count;
    atomic_size_t holders;
    atomic_size_t tiles_filled;
    hc_image *cached;
    uint8_t *bases;
    atomic_uchar *tiles;   /* the state of each; NULL if all are there */
    pthread_mutex_t mutex; /* over changes to those */
    pthread_cond_t filled;
    pthread_mutex_t opening; /* over the streams, and the units' blocks */
    HC_ARRAY(hc_stock_unit) units;
    HC_ARRAY(hc_stock_stream) streams;
};

/* These fill in the units, the streams and the count. */
HC_MUST_CHECK hc_status hc_list_body(hc_stock *stock, const hc_item *item, hc_error *error);
HC_MUST_CHECK hc_status hc_list_part(hc_stock *stock, const hc_item *item, hc_error *error);

/* Appends bases, which must be there. */
HC_MUST_CHECK hc_status hc_read_units(hc_stock *stock, uint64_t start, uint64_t end, hc_bases *out, hc_error *error);

void hc_free_units(hc_stock *stock);

#endif
