/* The leans section of a page. Its rows fall into groups that decode alone, each ended when it has taken a fixed amount
 * of work, so that an item's leans are quick to reach however many its neighbours have. */
#ifndef ARCHIVE_LEANS_H
#define ARCHIVE_LEANS_H

#include "archive/rows.h"

/* Whether these can be the leans of this item. */
bool hc_leans_fit(const hc_item *item, const hc_u64s *leans);

typedef struct hc_lean_writer hc_lean_writer;

/* NULL if memory runs out. */
hc_lean_writer *hc_lean_writer_create(void);
void hc_lean_writer_free(hc_lean_writer *writer);
/* Takes every row of a page in turn. These two fail only if memory runs out. */
HC_MUST_CHECK bool hc_leans_add(hc_lean_writer *writer, uint64_t id, const hc_row *row, const hc_u64s *leans);
/* Appends the section to `out`, and starts the next. */
HC_MUST_CHECK bool hc_leans_finish(hc_lean_writer *writer, hc_buffer *out);

/* The leans of some rows in a row. Zeroed, it has none. */
typedef struct {
    size_t first, count;
    hc_u64s ids;
    uint32_t ends[HC_PAGE_ITEMS];
} hc_lean_group;

/* Decodes the group that has row `wanted`: as far as that, and on to the row before `limit` if it goes so far. */
HC_MUST_CHECK hc_status hc_leans_decode(hc_bytes section, uint64_t first_id, const hc_row *rows, size_t wanted,
                                        size_t limit, hc_lean_group *group, hc_error *error);

#endif
