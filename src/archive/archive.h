/* The .hec file: objects one after another, then a directory of their items, all cut into chunks with checksums.
 * It is written in one pass, so to a pipe too. */
#ifndef ARCHIVE_ARCHIVE_H
#define ARCHIVE_ARCHIVE_H

#include "base/item.h"

typedef struct hc_archive hc_archive;

HC_MUST_CHECK hc_status hc_archive_open(hc_archive **archive, const char *path, hc_error *error);
/* NULL is allowed. */
void hc_archive_close(hc_archive *archive);

/* Items have the ids 1 to this. Only those of references know their chain. */
uint64_t hc_archive_count(const hc_archive *archive);
void hc_archive_item(const hc_archive *archive, uint64_t id, hc_item *item);
/* The id of the item with this name, or 0. */
uint64_t hc_archive_find(const hc_archive *archive, const char *name);
uint64_t hc_archive_size(const hc_archive *archive);

/* Copies bytes of an object. */
HC_MUST_CHECK hc_status hc_archive_read(hc_archive *archive, uint64_t id, uint64_t offset, size_t size, uint8_t *out,
                                        hc_error *error);

typedef struct hc_archive_writer hc_archive_writer;

HC_MUST_CHECK hc_status hc_archive_create(hc_archive_writer **writer, const hc_output *output, hc_error *error);
void hc_archive_writer_free(hc_archive_writer *writer);

#define HC_MOST_HOISTED 512

/* Starts the next object with some numbers and then some text that go into the directory, where they are coded
 * together with those of the others. Worth it for an object of a few dozen bytes. Each is at most
 * HC_MOST_HOISTED bytes, and the text is whole lines. */
void hc_archive_hoist(hc_archive_writer *writer, hc_bytes numbers, hc_bytes text);
HC_MUST_CHECK hc_status hc_archive_append(hc_archive_writer *writer, hc_bytes bytes, hc_error *error);
/* Ends the object. Ids must count up from 1. */
HC_MUST_CHECK hc_status hc_archive_add(hc_archive_writer *writer, const hc_item *item, hc_error *error);
HC_MUST_CHECK hc_status hc_archive_finish(hc_archive_writer *writer, hc_error *error);

#endif
