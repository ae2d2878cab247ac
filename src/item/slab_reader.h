/* Decodes the slabs of an object. Those whose codec works on one thread are decoded ahead, side by side. */
#ifndef ITEM_SLAB_READER_H
#define ITEM_SLAB_READER_H

#include "base/meter.h"
#include "item/manifest.h"
#include "shelf/store.h"

#define HC_SLABS_AHEAD 8

typedef struct hc_slab_reading hc_slab_reading;

/* Set the first four members and zero the rest. */
typedef struct {
    hc_store *store;
    const hc_item *item;
    const hc_manifest *manifest;
    hc_meter meter;                         /* but for its owner */
    hc_slab_reading *slabs[HC_SLABS_AHEAD]; /* by index, in a ring */
} hc_slab_reader;

/* The symbols of a slab, which last until the next call. With `in_order`, the slabs after it will be asked for next. */
HC_MUST_CHECK hc_status hc_slab_reader_get(hc_slab_reader *reader, size_t index, bool in_order, hc_bytes *symbols,
                                           hc_error *error);
uint64_t hc_slab_reader_memory(const hc_slab_reader *reader);
void hc_slab_reader_free(hc_slab_reader *reader);

#endif
