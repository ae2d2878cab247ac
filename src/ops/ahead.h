/* The text of an item's blocks in order, decoded ahead on the store's threads, also between calls. */
#ifndef OPS_AHEAD_H
#define OPS_AHEAD_H

#include "item/decoder.h"

/* Zeroed, it is stopped. */
typedef struct {
    hc_decoder *decoder;
    size_t next; /* block */
} hc_ahead;

/* It stays stopped if too many others are under way, or if the handle can be written, since a writer could not wait for
 * it. */
void hc_ahead_start(hc_ahead *ahead, hc_store *root, const hc_item *item, size_t block);

/* Swaps the next block's text into `text`. It stops after the last, and at a failure, which may be of a later block. */
HC_MUST_CHECK bool hc_ahead_take(hc_ahead *ahead, hc_buffer *text);

void hc_ahead_stop(hc_ahead *ahead);

#endif
