/* What has been decoded of one reference and its samples, shared by all threads of a handle. Nothing in a family is
 * freed or changed while it is held. Once it has grown too large, whoever takes it next gets a new and empty one. */
#ifndef LANE_FAMILY_H
#define LANE_FAMILY_H

#include "diff/trace.h"
#include "item/stock.h"

/* A reference of up to this many bases is small: it is one window, and its samples' lanes may be joined. */
#define HC_SMALL_REFERENCE (UINT64_C(1) << 18)

/* The windows of a large reference. One bit more saves about 1% of the lanes, and doubles the time of a region. */
#define HC_LARGE_WINDOW_BITS 19

typedef struct hc_family_stores hc_family_stores;

typedef struct {
    hc_store *root;
    uint64_t id; /* of the reference */
    hc_stock *reference;
    uint64_t size; /* its bases */
    unsigned window_bits;
    hc_family_stores *stores;
} hc_family;

HC_MUST_CHECK hc_status hc_family_take(hc_store *store, uint64_t reference, hc_family **family, hc_error *error);
/* One that nobody else gets, for a sample that will not be stored. */
HC_MUST_CHECK hc_status hc_family_create(hc_store *store, uint64_t reference, hc_family **family, hc_error *error);
void hc_family_hold(hc_family *family);
/* NULL is allowed. */
void hc_family_drop(hc_family *family);
bool hc_family_is_full(const hc_family *family);

/* Memory that lasts as long as the family. NULL if there is none. */
void *hc_family_allocate(hc_family *family, size_t size);
void *hc_family_copy(hc_family *family, const void *data, size_t size);

typedef enum { HC_KEPT_LANE, HC_KEPT_MODEL, HC_KEPT_PART } hc_kept;

/* NULL if it is not there. */
void *hc_family_find(hc_family *family, hc_kept kind, uint64_t id);
/* Returns what is kept now, which is another thread's if that was quicker, or NULL if memory runs out. */
void *hc_family_keep(hc_family *family, hc_kept kind, uint64_t id, void *value);

/* Gives the part of a sample that is not stored yet. */
HC_MUST_CHECK hc_status hc_family_adopt(hc_family *family, uint64_t id, hc_strand part, hc_error *error);

/* As hc_stock_bases(), for the reference or the part that has these addresses. */
HC_MUST_CHECK hc_status hc_family_bases(hc_family *family, uint64_t start, uint64_t end, hc_strand *bases,
                                        hc_error *error);

#endif
