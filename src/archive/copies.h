/* A file and its copies, any of which may be damaged or cut short, as the chunks and frames that some of them have. */
#ifndef ARCHIVE_COPIES_H
#define ARCHIVE_COPIES_H

#include "archive/parity.h"

#define HC_LARGEST_CHUNK (HC_CHUNK_SIZE_1 + sizeof(uint64_t))

typedef struct {
    int fd;
    uint64_t size;
} hc_copy;

/* Set the first two members. */
typedef struct {
    hc_copy at[HC_COPIES_MAX + 1];
    size_t count;

    unsigned version;
    hc_parity plan;
    uint64_t size; /* of all chunks */
} hc_copies;

/* Works out the rest, as far as what is left of them tells. False if nothing shows that they are .hec files. */
bool hc_copies_recognize(hc_copies *copies);

/* What stands before the chunks. */
HC_INLINE size_t hc_copies_head(const hc_copies *copies) { return copies->version == 1 ? HC_MAGIC_SIZE + 1 : 0; }
HC_INLINE size_t hc_copies_stride(const hc_copies *copies) {
    return copies->version == 1 ? HC_LARGEST_CHUNK : HC_CHUNK_SIZE;
}
HC_INLINE uint64_t hc_copies_chunks(const hc_copies *copies) {
    return hc_divide_up(copies->size, hc_copies_stride(copies));
}
/* With its checksum. */
HC_INLINE size_t hc_copies_chunk_size(const hc_copies *copies, uint64_t index) {
    return hc_min(copies->size - index * hc_copies_stride(copies), hc_copies_stride(copies));
}

/* What is missing or cannot be read comes as zeros, and then it returns false. */
bool hc_copy_read(const hc_copy *copy, uint64_t offset, size_t size, uint8_t *out);

bool hc_chunk_is_sound(const hc_copies *copies, uint64_t index, const uint8_t *chunk);
/* Reads it whether or not it is sound, and says which. */
bool hc_copy_chunk(const hc_copies *copies, size_t copy, uint64_t index, uint8_t *chunk);
bool hc_copy_frame(const hc_copies *copies, size_t copy, hc_frame_name name, uint8_t frame[HC_FRAME_SIZE]);

/* Puts a chunk together from two copies that are damaged in different places of it. */
bool hc_copies_splice(const hc_copies *copies, uint64_t index, uint8_t *chunk);

/* Whether the copy has a sound chunk that differs from a sound one of the first, and so is of another file. */
bool hc_copy_is_foreign(const hc_copies *copies, size_t copy);

#endif
