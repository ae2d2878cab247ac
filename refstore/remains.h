/* What a damaged store still tells of its items. The tree is believed wherever it can be read, and a scan of the file
 * stands in elsewhere. Nothing is written. */
#ifndef REFSTORE_REMAINS_H
#define REFSTORE_REMAINS_H

#include "base/item.h"

typedef struct hc_remains hc_remains;

typedef struct {
    uint64_t count;     /* of the items that there is a trace of */
    bool count_is_sure; /* otherwise there may have been more */
    bool has_header;    /* if only an earlier one */
    bool has_all_names; /* so an item without one was removed */
    uint64_t rows;      /* that the table had, or 0 if that is not known */
    uint64_t changes;   /* of those, how many are accounted for by renaming and removal */
} hc_remains_summary;

/* `folder` must outlive the handle. Close it after a failure too. */
HC_MUST_CHECK hc_status hc_remains_open(hc_remains **remains, const char *folder, hc_remains_summary *summary,
                                        hc_error *error);
/* NULL is allowed. */
void hc_remains_close(hc_remains *remains);

/* Each says all that those before it do. */
typedef enum {
    HC_KNOWN_NOTHING,
    HC_KNOWN_NAME,    /* and whether it is removed */
    HC_KNOWN_CONTENT, /* its checksum */
    HC_KNOWN_LINE
} hc_known;

HC_MUST_CHECK hc_status hc_remains_item(hc_remains *remains, uint64_t id, hc_item *item, hc_u64s *leans,
                                        hc_known *known, hc_error *error);

/* Whether an item that once had this name, and that the tree knows by no other, is sure to have been removed. */
bool hc_remains_denies(hc_remains *remains, uint64_t id, const char *name);

/* The piece of an object that starts at `start`. Its size is set in any case, and its data is NULL if it is lost. It
 * lasts until the next call. */
hc_bytes hc_remains_piece(hc_remains *remains, const hc_item *item, uint64_t start);

/* Of a sound table that is closed or committed. */
uint64_t hc_count_rows(const char *folder);

#endif
