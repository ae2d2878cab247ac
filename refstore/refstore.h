/* The catalogue and the objects of a store, in its table. An object never changes once it has an item, so a reader
 * needs no snapshot. */
#ifndef REFSTORE_REFSTORE_H
#define REFSTORE_REFSTORE_H

#include "base/item.h"
#include "refstore/claim.h"

/* For one who fills a table in bulk, since it keeps on the heap what has not been committed. */
#define HC_ITEMS_PER_COMMIT 4096

typedef struct hc_refstore hc_refstore;

/* The caller holds the folder's locks (see folder.h), and `folder` outlives the handle. */
HC_MUST_CHECK hc_status hc_refstore_open(hc_refstore **store, const char *folder, bool writable, hc_error *error);
/* From now on a commit fails unless the claim, which must outlive the handle, is still held. */
void hc_refstore_heed(hc_refstore *store, const hc_claim *claim);
/* Drops what is not committed. NULL is allowed. */
void hc_refstore_close(hc_refstore *store);

/* These three set the item's id to 0 if there is none. The first never gives a removed item, and the
 * others do. `leans` may be NULL. */
HC_MUST_CHECK hc_status hc_refstore_find(hc_refstore *store, const char *name, hc_item *item, hc_error *error);
HC_MUST_CHECK hc_status hc_refstore_next(hc_refstore *store, uint64_t after, hc_item *item, hc_u64s *leans,
                                         hc_error *error);
HC_MUST_CHECK hc_status hc_refstore_next_reference(hc_refstore *store, uint64_t after, hc_item *item, hc_error *error);

/* Copies bytes of an object. */
HC_MUST_CHECK hc_status hc_refstore_read(hc_refstore *store, uint64_t id, uint64_t offset, size_t size, uint8_t *out,
                                         hc_error *error);

/* The id of the next item. Ids have no gaps, so a missing one is damage. */
uint64_t hc_refstore_next_id(const hc_refstore *store);

/* Adds to the next item's object. A large one is committed as it grows, together with any other changes. */
HC_MUST_CHECK hc_status hc_refstore_append(hc_refstore *store, hc_bytes bytes, hc_error *error);
/* Ends that object, so that adding its item commits nothing before that. */
HC_MUST_CHECK hc_status hc_refstore_end_object(hc_refstore *store, hc_error *error);
/* Drops it. */
HC_MUST_CHECK hc_status hc_refstore_discard(hc_refstore *store, hc_error *error);

/* Ends the object, and adds the next item, whose name must be free. `leans` may be NULL. If much has
 * gathered, all of it is then committed. */
HC_MUST_CHECK hc_status hc_refstore_add(hc_refstore *store, const hc_item *item, const hc_u64s *leans, hc_error *error);
/* Changes the name or `removed` of an item that is there. */
HC_MUST_CHECK hc_status hc_refstore_change(hc_refstore *store, const hc_item *item, hc_error *error);

/* Reads every page and row, and decodes nothing. */
HC_MUST_CHECK hc_status hc_refstore_check(hc_refstore *store, hc_error *error);

/* 1 until the store is given its first item of format 2. */
unsigned hc_refstore_version(const hc_refstore *store);

HC_MUST_CHECK hc_status hc_refstore_commit(hc_refstore *store, hc_error *error);

typedef struct {
    /* Replaces the content of `out` with bytes of the object. */
    hc_status (*read)(void *user, uint64_t offset, size_t size, hc_buffer *out, hc_error *error);
    void *user;
} hc_object_source;

/* Writes a damaged object's own bytes over it. Sound rows stay as they are, so a reader beside it sees no
 * change, and a crash leaves no more damage than there was. The caller commits. */
HC_MUST_CHECK hc_status hc_refstore_overwrite(hc_refstore *store, const hc_item *item, hc_object_source source,
                                              hc_error *error);

#endif
