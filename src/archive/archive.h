/* The .hec file: objects and the catalogue of their items, all cut into chunks with checksums. It is written in one
 * pass, so to a pipe too. Files of format 1 are read, and format 2 is read and written. */
#ifndef ARCHIVE_ARCHIVE_H
#define ARCHIVE_ARCHIVE_H

#include "base/item.h"
#include "base/workers.h"

/* One thread at a time may use it. */
typedef struct hc_archive hc_archive;

HC_MUST_CHECK hc_status hc_archive_open(hc_archive **archive, const char *path, hc_error *error);
/* NULL is allowed. */
void hc_archive_close(hc_archive *archive);

unsigned hc_archive_version(const hc_archive *archive);
/* Items have the ids 1 to this. Only those of references know their chain. */
uint64_t hc_archive_count(const hc_archive *archive);
uint64_t hc_archive_size(const hc_archive *archive);

/* The bytes that reads have had mended by the file's parity. */
uint64_t hc_archive_healed(const hc_archive *archive);
/* As hc_inspect_file(). */
HC_MUST_CHECK hc_status hc_archive_inspect(hc_archive *archive, bool whole, hc_file_state *state, hc_error *error);

/* For one who goes through the items in order, little of what has been read is kept. */
void hc_archive_expect_order(hc_archive *archive, bool in_order);

/* Without `named`, the item's name and title may be left empty, which is much quicker. `leans` may be NULL. */
HC_MUST_CHECK hc_status hc_archive_item(hc_archive *archive, uint64_t id, bool named, hc_item *item, hc_u64s *leans,
                                        hc_error *error);
/* Both set *id to 0 if there is none. A removed item is not found by its name. */
HC_MUST_CHECK hc_status hc_archive_find(hc_archive *archive, const char *name, uint64_t *id, hc_error *error);
HC_MUST_CHECK hc_status hc_archive_next_reference(hc_archive *archive, uint64_t after, uint64_t *id, hc_error *error);

/* Copies bytes of an object. */
HC_MUST_CHECK hc_status hc_archive_read(hc_archive *archive, uint64_t id, uint64_t offset, size_t size, uint8_t *out,
                                        hc_error *error);

/* Checks the tables at the end of the file. With every item, its name, its leans and its object, that is all of it. */
HC_MUST_CHECK hc_status hc_archive_check_index(hc_archive *archive, hc_error *error);

typedef struct hc_archive_writer hc_archive_writer;

typedef struct {
    uint64_t percent;    /* or 0 */
    uint64_t expected;   /* the file's size or a little more, by which it is laid out best; or 0 */
    hc_workers *workers; /* may be NULL */
} hc_protection;

/* The output's `user` must outlast the writer. Only hc_archive_finish() makes the file whole. */
HC_MUST_CHECK hc_status hc_archive_create(hc_archive_writer **writer, const hc_output *output, hc_protection parity,
                                          hc_error *error);
void hc_archive_writer_free(hc_archive_writer *writer);

HC_MUST_CHECK hc_status hc_archive_append(hc_archive_writer *writer, hc_bytes bytes, hc_error *error);
/* Ends the object, whose size stands for the item's `stored_size`. Ids must count up from 1, no item may be of format
 * 1, and leans must lie between the item's reference and itself. `leans` may be NULL. Those after the donors take the
 * least room in ascending order, and names take the least when they are sorted. */
HC_MUST_CHECK hc_status hc_archive_add(hc_archive_writer *writer, const hc_item *item, const hc_u64s *leans,
                                       hc_error *error);
HC_MUST_CHECK hc_status hc_archive_finish(hc_archive_writer *writer, hc_error *error);

#endif
