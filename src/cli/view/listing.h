/* The items of a store at one moment, under the names of their files. */
#ifndef CLI_VIEW_LISTING_H
#define CLI_VIEW_LISTING_H

#include "view/union.h"

typedef struct {
    item *items; /* in the order stored */
    size_t count;
    sample_union all;
    uint64_t generation; /* rises with each listing */
    time_t time;

    /* The rest is private. */
    atomic_size_t holders;
    hc_entry *entries;
    gathered names;
    item **by_name;
} listing;

/* Takes over the entries, and from `earlier`, which may be NULL, what is known of their items. NULL if memory runs out.
 */
listing *listing_create(hc_entry *entries, size_t count, listing *earlier, time_t time);

/* It goes when it has been dropped once more than it was held. NULL is allowed. */
listing *listing_hold(listing *self);
void listing_drop(listing *self);

/* Both give NULL if there is none. */
item *listing_numbered(const listing *self, uint64_t number);
item *listing_named(const listing *self, const char *file_name);

#endif
