/* Gathers the symbols of neighbouring blocks into slabs, and codes several of those side by side. */
#ifndef ITEM_SLABS_H
#define ITEM_SLABS_H

#include "diff/repeats.h"
#include "item/choice.h"
#include "item/manifest.h"

/* A slab is written once this many later ones have begun, whatever the threads, so that its place is always the same.
 */
#define HC_SLABS_UNDER_WAY 8

typedef struct hc_slab_job hc_slab_job;

/* Set the first five members and zero the rest. */
typedef struct {
    const hc_choice *context;
    bool verify;
    hc_status (*write)(void *user, const hc_slab_entry *entry, hc_bytes coded, hc_error *error);
    void *user;
    hc_meter meter;

    hc_slab_job *filling;
    hc_slab_job *under_way[HC_SLABS_UNDER_WAY];
    size_t count;
    size_t bytes; /* in those */
    hc_repeat_meter repeats;
    size_t repeated;      /* bytes of the one that is filling */
    uint64_t neural_work; /* what the meter will come to */
} hc_slabs;

HC_MUST_CHECK hc_status hc_slabs_add(hc_slabs *slabs, hc_bytes symbols, unsigned bits, hc_error *error);
/* Starts on the slab that is filling. The second does so too, and writes all that is left. */
HC_MUST_CHECK hc_status hc_slabs_seal(hc_slabs *slabs, hc_error *error);
HC_MUST_CHECK hc_status hc_slabs_finish(hc_slabs *slabs, hc_error *error);
/* Of so many bytes that were read, how many stand for work that is done. */
uint64_t hc_slabs_progress(hc_slabs *slabs, uint64_t read);
void hc_slabs_free(hc_slabs *slabs);

#endif
