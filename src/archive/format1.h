/* The reader of .hec files of format 1, which is frozen. It decodes the whole directory on opening. The functions are
 * those of archive.h, for ids that are in range. */
#ifndef ARCHIVE_FORMAT1_H
#define ARCHIVE_FORMAT1_H

#include "archive/file.h"
#include "base/item.h"

typedef struct hc_archive1 hc_archive1;

/* `file` must outlast the reader. */
HC_MUST_CHECK hc_status hc_archive1_open(hc_archive1 **archive, const hc_archive_file *file, hc_error *error);
void hc_archive1_close(hc_archive1 *archive);

uint64_t hc_archive1_count(const hc_archive1 *archive);
HC_MUST_CHECK bool hc_archive1_item(const hc_archive1 *archive, uint64_t id, hc_item *item);
uint64_t hc_archive1_find(const hc_archive1 *archive, const char *name);
uint64_t hc_archive1_next_reference(const hc_archive1 *archive, uint64_t after);
HC_MUST_CHECK hc_status hc_archive1_read(hc_archive1 *archive, uint64_t id, uint64_t offset, size_t size, uint8_t *out,
                                         hc_error *error);

#endif
