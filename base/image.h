/* An image is a few sections of bytes that never change, in memory or mapped from a file of the cache. A file may
 * have been damaged, so each 16 KB of it is checked the first time it is asked for. */
#ifndef BASE_IMAGE_H
#define BASE_IMAGE_H

#include <stdatomic.h>

#include "base/buffer.h"

#define HC_IMAGE_SECTIONS 6
#define HC_IMAGE_CHUNK_BITS 14

typedef struct {
    hc_bytes sections[HC_IMAGE_SECTIONS]; /* each aligned to 8 bytes and followed by HC_SLACK more */
    atomic_bool damaged;                  /* a check has failed */

    /* The rest is private. */
    uint8_t *data;
    size_t size;
    size_t checked_size;
    uint64_t tag;
    atomic_uchar *good; /* one a chunk; NULL while the image is in memory */
} hc_image;

/* Maps a file that hc_image_save() or hc_image_finish() made with this tag. NULL if it is missing or not that. */
hc_image *hc_image_open(const char *path, uint64_t tag);
/* NULL is allowed. */
void hc_image_free(hc_image *image);

HC_INLINE bool hc_image_in_memory(const hc_image *image) { return !image->good; }

/* Writes an image to the file `name` in `folder`, whole or not at all. Returns 0 or errno. */
HC_MUST_CHECK int hc_image_save(const hc_image *image, const char *folder, const char *name);

bool hc_image_check_chunks(hc_image *image, size_t first, size_t last);

/* Whether these bytes of a section are as they were written. Safe to call from many threads. */
HC_INLINE bool hc_image_check(hc_image *image, const void *start, size_t size) {
    if (!image->good || size == 0) return true;
    size_t offset = (size_t)((const uint8_t *)start - image->data);
    size_t first = offset >> HC_IMAGE_CHUNK_BITS, last = (offset + size - 1) >> HC_IMAGE_CHUNK_BITS;
    if (HC_LIKELY(first == last && atomic_load_explicit(&image->good[first], memory_order_relaxed))) return true;
    return hc_image_check_chunks(image, first, last);
}

/* Finds the items of a section whose keys, as for hc_lower_bound(), are from `low` up to but not including `high`,
 * and checks them. False if the image is damaged. */
HC_MUST_CHECK bool hc_image_find(hc_image *image, unsigned section, size_t item_size, uint64_t low, uint64_t high,
                                 size_t *first, size_t *end);

/* Where an image is to live. */
typedef struct {
    const char *folder; /* NULL keeps it in memory */
    char name[64];
    uint64_t tag; /* stands for the content: a file made with another tag does not open */
} hc_image_place;

/* Builds an image front to back. A small one stays in memory, to be saved or not; a large one goes to its file as it
 * is written, or stays in memory too if the file cannot be written. Failures are kept for hc_image_finish(). */
typedef struct hc_image_writer hc_image_writer;

HC_MUST_CHECK hc_status hc_image_begin(hc_image_writer **writer, const hc_image_place *place, hc_error *error);
void hc_image_append(hc_image_writer *writer, const void *data, size_t size);
void hc_image_end_section(hc_image_writer *writer);
/* For content that is named after itself: takes the name and tag of another place in the same folder. */
void hc_image_rename(hc_image_writer *writer, const hc_image_place *place);
/* Both release the writer. */
HC_MUST_CHECK hc_status hc_image_finish(hc_image_writer *writer, hc_image **image, hc_error *error);
void hc_image_abandon(hc_image_writer *writer);

/* Appends a whole section. */
HC_INLINE void hc_image_put_section(hc_image_writer *writer, const void *data, size_t size) {
    hc_image_append(writer, data, size);
    hc_image_end_section(writer);
}

#endif
