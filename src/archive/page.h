/* A page of the catalogue, being read. Each section is decoded when it is first needed, and only as far as it is
 * needed: most pages are asked for one item. One that is asked for more is decoded to its end. */
#ifndef ARCHIVE_PAGE_H
#define ARCHIVE_PAGE_H

#include "archive/chunks.h"

typedef struct hc_page hc_page;

/* The page at `start` has `count` items, from `first_id` on. `chunks` must outlast it. */
HC_MUST_CHECK hc_status hc_page_open(hc_page **page, hc_chunk_reader *chunks, uint64_t start, uint64_t first_id,
                                     size_t count, hc_error *error);
/* NULL is allowed. */
void hc_page_close(hc_page *page);

/* Lets go of decoded leans, if they are many. */
void hc_page_rest(hc_page *page);

bool hc_page_has(const hc_page *page, uint64_t id);

/* As in archive.h, for an id that the page has. */
HC_MUST_CHECK hc_status hc_page_item(hc_page *page, uint64_t id, bool named, hc_item *item, hc_u64s *leans,
                                     hc_error *error);
HC_MUST_CHECK hc_status hc_page_find(hc_page *page, hc_bytes name, uint64_t *id, hc_error *error);
HC_MUST_CHECK hc_status hc_page_read(hc_page *page, uint64_t id, uint64_t offset, size_t size, uint8_t *out,
                                     hc_error *error);

#endif
