/* The items that are open, however many files and clients there are. Those that were used longest ago are closed to
 * keep within a bound on memory, and only a few are in use at a time. */
#ifndef CLI_VIEW_POOL_H
#define CLI_VIEW_POOL_H

#include "view/spool.h"

typedef struct pool pool;

typedef enum { AS_ORIGINAL, AS_SAMPLE, AS_INDEX } loan_kind;

typedef struct {
    hc_original *original;
    hc_sample *sample;
    spool index;
} loan;

/* NULL if memory runs out. */
pool *pool_create(hc_store *store);
/* Nothing may be on loan. NULL is allowed. */
void pool_free(pool *self);

/* Lends the item in the member for `kind`, after waiting if need be. A `reader` that is not NULL gets the same one each
 * time, as long as that is open, so that it keeps its place. *lent is NULL after a failure. Loans are few, so two
 * threads that each hold one and ask for another may wait for ever: let only one at a time do that. */
hc_status pool_lend(pool *self, const hc_entry *entry, loan_kind kind, const void *reader, loan **lent,
                    hc_error *error);
/* NULL is allowed. */
void pool_take_back(pool *self, loan *lent);
/* The reader will ask no more. */
void pool_forget(pool *self, const void *reader);

#endif
