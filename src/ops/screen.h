/* The check of an item of format 2 that is to be copied as it is coded. Its checksums show that it is what was written,
 * and it means the same wherever its leans are, so no base is decoded. What is left to ask is whether it hangs
 * together, and whether this release can read it. */
#ifndef OPS_SCREEN_H
#define OPS_SCREEN_H

#include "lane/family.h"

/* Set the first member and zero the rest. */
typedef struct {
    hc_store *file;

    HC_ARRAY(uint32_t) cohorts; /* for each item so far: its reference, or a reference's own id */
    hc_u64s leans;
    hc_family *family;
    unsigned opened; /* lanes, in that */
} hc_screen;

/* Gives the file's next item, and checks that what it names is there to be leaned on. */
HC_MUST_CHECK hc_status hc_screen_next(hc_screen *screen, hc_item *item, hc_error *error);

/* For the item that was last given: reads all its bytes against their checksums, and then its manifest, its descriptors
 * and the head of its lane. */
HC_MUST_CHECK hc_status hc_screen_object(hc_screen *screen, const hc_item *item, hc_error *error);

void hc_screen_free(hc_screen *screen);

#endif
