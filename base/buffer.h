/* Growing buffers and arrays. A zeroed one is empty and ready. Running out of memory sets `failed`, which stays set
 * until it is freed, so a run of appends needs one check at its end. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include <stdlib.h>

#include "base/bits.h"
#include "base/status.h"

/* Every buffer and array that has storage has this many spare bytes past its capacity, for word and vector access. */
#define HC_SLACK 64

/* Bytes that someone else owns. */
typedef struct {
    const uint8_t *data;
    size_t size;
} hc_bytes;

typedef struct {
    uint8_t *data;
    size_t size;
    size_t capacity;
    bool failed;
} hc_buffer;

/* malloc() with HC_SLACK to spare, and on huge pages if it is large. Release it with free(). */
void *hc_allocate(size_t count, size_t item_size);

/* Makes room for `extra` more bytes. After a success `data` is not NULL. */
bool hc_buffer_reserve(hc_buffer *buffer, size_t extra);
/* Sets the size, keeping the bytes it had; new ones are not initialised. */
bool hc_buffer_resize(hc_buffer *buffer, size_t size);
void hc_buffer_append(hc_buffer *buffer, const void *data, size_t size);
void hc_buffer_put_u64(hc_buffer *buffer, uint64_t value);
/* Seven bits a byte, lowest first; the top bit says that more follow. */
void hc_buffer_put_varint(hc_buffer *buffer, uint64_t value);
/* The size as a varint, then the bytes. */
void hc_buffer_put_sized(hc_buffer *buffer, hc_bytes bytes);
/* Appends as printf() would, without a terminator. */
void hc_buffer_print(hc_buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The buffer ends in two encodings of one thing, which start at `first` and `second`. Leaves the smaller at `first`,
 * and says whether that is the second. A tie goes to the first. */
bool hc_buffer_keep_smaller(hc_buffer *buffer, size_t first, size_t second);
void hc_buffer_free(hc_buffer *buffer);

HC_INLINE void hc_buffer_put_byte(hc_buffer *buffer, uint8_t byte) {
    if (HC_LIKELY(buffer->size < buffer->capacity) || hc_buffer_reserve(buffer, 1)) buffer->data[buffer->size++] = byte;
}

HC_INLINE void hc_buffer_swap(hc_buffer *a, hc_buffer *b) {
    hc_buffer spare = *a;
    *a = *b;
    *b = spare;
}

HC_INLINE hc_bytes hc_buffer_bytes(const hc_buffer *buffer) { return (hc_bytes){buffer->data, buffer->size}; }

HC_INLINE HC_MUST_CHECK hc_status hc_buffer_status(const hc_buffer *buffer, hc_error *error) {
    return buffer->failed ? hc_fail_memory(error) : HC_OK;
}

HC_INLINE bool hc_bytes_equal(hc_bytes a, hc_bytes b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

HC_INLINE hc_bytes hc_text_bytes(const char *text) { return (hc_bytes){(const uint8_t *)text, strlen(text)}; }

#define HC_ARRAY(type)                                                                                                 \
    struct {                                                                                                           \
        type *at; /* NOLINT(bugprone-macro-parentheses): a type */                                                     \
        size_t count;                                                                                                  \
        size_t capacity;                                                                                               \
        bool failed;                                                                                                   \
    }

/* Returns storage for at least `wanted` items that starts with the first `count` of `items`. On failure it sets
 * *failed and returns `items`. */
void *hc_array_grow(void *items, size_t count, size_t *capacity, size_t wanted, size_t item_size, bool *failed);

/* Whether there is room for `extra` more items, after making it. `array` is a pointer, evaluated several times. */
#define HC_RESERVE(array, extra)                                                                                       \
    (HC_LIKELY((array)->at && (array)->capacity - (array)->count >= (extra)) ||                                        \
     ((array)->at = hc_array_grow((array)->at, (array)->count, &(array)->capacity, (array)->count + (extra),           \
                                  sizeof(__typeof__(*(array)->at)), &(array)->failed),                                 \
      (array)->at && !(array)->failed))

#define HC_PUSH(array, ...)                                                                                            \
    do {                                                                                                               \
        if (HC_RESERVE(array, 1)) {                                                                                    \
            (array)->at[(array)->count] = (__VA_ARGS__);                                                               \
            (array)->count++;                                                                                          \
        }                                                                                                              \
    } while (0)

/* Just past the last item. An array that never had one has no storage to count from. */
#define HC_END(array) ((array)->at ? (array)->at + (array)->count : NULL)

#define HC_ARRAY_FREE(array) (free((array)->at), (void)memset((array), 0, sizeof *(array)))

typedef HC_ARRAY(uint32_t) hc_u32s;
typedef HC_ARRAY(uint64_t) hc_u64s;

#endif
