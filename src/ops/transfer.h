/* Taking some of a store's items elsewhere, in order and in format 2, with nothing in them of those that are left out.
 * A sample is copied as it is if its donors are. Otherwise it is coded again, and then keeps its part and its lesson,
 * so that those who lean on no more than these can still be copied. */
#ifndef OPS_TRANSFER_H
#define OPS_TRANSFER_H

#include "cohort/wave.h"

/* Set the members up to the blank line and zero the rest. */
typedef struct {
    hc_store *from;
    hc_store *target; /* the store behind the destination; NULL if there is none, and then no sample is coded again */
    hc_destination to;
    const char *task;
    bool is_partial; /* few are taken, so a lesson is not worth keeping */
    bool afresh;     /* a sample that has a lane is coded again whatever it leans on, and keeps nothing */
    bool lavish;     /* see cohort/wave.h */

    uint64_t count; /* the items that the destination has, or will have */
    hc_u64s places; /* of each item there: its new id above two flags, or 0 */
    hc_u64s leans;
    hc_wave wave;
    hc_u64s waiting; /* the old ids of its entrants */
} hc_transfer;

/* Says that the destination has an item already, and whether with the very same bytes and leans. */
HC_MUST_CHECK hc_status hc_transfer_place(hc_transfer *transfer, uint64_t old_id, uint64_t new_id, bool same,
                                          hc_error *error);

/* Gives the item with its new reference, and sets `leans` to its new ones if it can be copied. */
HC_MUST_CHECK hc_status hc_transfer_look(hc_transfer *transfer, uint64_t id, hc_item *item, bool *copyable,
                                         hc_error *error);

/* Takes an item, though one that is coded again may wait for others. Its reference must have been taken or placed. */
HC_MUST_CHECK hc_status hc_transfer_take(hc_transfer *transfer, uint64_t id, hc_error *error);
HC_MUST_CHECK hc_status hc_transfer_flush(hc_transfer *transfer, hc_error *error);

void hc_transfer_free(hc_transfer *transfer);

#endif
