/* Decoding many items: the small ones side by side, and a large one with its blocks side by side. */
#ifndef OPS_MANY_H
#define OPS_MANY_H

#include "shelf/store.h"

/* Its functions are called in order, by the thread that made the call. */
typedef struct {
    size_t count;
    /* Gives an item, or sets its id to 0 if that one is to be passed over. A failure is that item's. */
    hc_status (*item)(void *user, size_t index, hc_item *item, hc_error *error);
    /* Hears of each once its bytes have gone out, with its failure or NULL. Returns whether to go on. */
    hc_done_fn done;
    void *user;
    const hc_output *output; /* NULL verifies them */
    const char *task;
} hc_many;

/* Fails only if memory runs out, or it is stopped. */
HC_MUST_CHECK hc_status hc_decode_many(hc_store *store, const hc_many *many, hc_error *error);

#endif
