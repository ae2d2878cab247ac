/* An input on its way to the encoder: its blocks, a look ahead at them, and the size and checksum of each sample. */
#ifndef ITEM_FEED_H
#define ITEM_FEED_H

#include "base/checksum.h"
#include "base/item.h"
#include "fastx/cutter.h"

/* Both check the name and give it to the item. */
HC_MUST_CHECK hc_status hc_name_item(hc_bytes name, hc_item *item, hc_error *error);
/* It also gets the file's own name. */
HC_MUST_CHECK hc_status hc_name_input(const hc_input *input, hc_item *item, hc_error *error);

#define HC_FEED_LOOKAHEAD 8

typedef struct {
    hc_cutter cutter;
    bool failed;   /* the input, and not the store, is to blame */
    bool ended;    /* the sample's last block has been given out */
    uint64_t size; /* of the sample, so far */

    hc_hasher *hasher;
    hc_buffer ahead[HC_FEED_LOOKAHEAD];
    hc_cut cuts[HC_FEED_LOOKAHEAD];
    size_t waiting;
} hc_feed;

/* How much of the input has been read. */
HC_INLINE uint64_t hc_feed_consumed(const hc_feed *feed) {
    return feed->cutter.stream ? hc_stream_consumed(feed->cutter.stream) : 0;
}

/* A feed is zeroed once, and then keeps its buffers from one input to the next. */
HC_MUST_CHECK hc_status hc_feed_open(hc_feed *feed, const hc_input *input, hc_workers *workers, bool by_record,
                                     hc_error *error);
/* Likewise for a sample that is one block, which was cut before. It is copied. */
HC_MUST_CHECK hc_status hc_feed_open_block(hc_feed *feed, hc_bytes text, hc_cut cut, hc_error *error);
void hc_feed_close(hc_feed *feed);
void hc_feed_free(hc_feed *feed);

/* Goes on to the input's next record, once `ended`. False if there is none. */
bool hc_feed_next_sample(hc_feed *feed);

/* One of the sample's next blocks, for an index below HC_FEED_LOOKAHEAD. *text is NULL past the last. */
HC_MUST_CHECK hc_status hc_feed_peek(hc_feed *feed, size_t index, const hc_buffer **text, hc_cut *cut, hc_error *error);

/* Replaces `text` with the next block. */
HC_MUST_CHECK hc_status hc_feed_next(hc_feed *feed, hc_buffer *text, hc_cut *cut, hc_error *error);

HC_INLINE uint64_t hc_feed_checksum(const hc_feed *feed) { return hc_hasher_result(feed->hasher); }

#endif
