/* Arrays that have an entry for each item of a store. One that grows large moves to a mapped file without a name, in
 * TMPDIR, which the system can page out. It stays on the heap if no such file can be made. */
#ifndef BASE_SPILL_H
#define BASE_SPILL_H

#include "base/buffer.h"

/* As calloc(). */
void *hc_spill_allocate(size_t count, size_t item_size);
/* NULL is allowed. */
void hc_spill_free(void *items);

void *hc_spill_grow(void *items, size_t count, size_t *capacity, size_t wanted, size_t item_size, bool *failed);

/* For an HC_ARRAY, in place of the macros of buffer.h, with which they must not be mixed. */
#define HC_SPILL_RESERVE(array, extra)                                                                                 \
    (((array)->at && (array)->capacity - (array)->count >= (extra)) ||                                                 \
     ((array)->at = hc_spill_grow((array)->at, (array)->count, &(array)->capacity, (array)->count + (extra),           \
                                  sizeof *(array)->at, &(array)->failed),                                              \
      !(array)->failed))

#define HC_SPILL_PUSH(array, ...)                                                                                      \
    do {                                                                                                               \
        if (HC_SPILL_RESERVE(array, 1)) {                                                                              \
            (array)->at[(array)->count] = (__VA_ARGS__);                                                               \
            (array)->count++;                                                                                          \
        }                                                                                                              \
    } while (0)

#define HC_SPILL_FREE(array) (hc_spill_free((array)->at), (void)memset((array), 0, sizeof *(array)))

#endif
