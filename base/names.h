/* A list of names that can be searched. Zeroed, it is empty. */
#ifndef BASE_NAMES_H
#define BASE_NAMES_H

#include "base/buffer.h"

typedef struct {
    hc_buffer text;  /* each name and a zero byte */
    hc_u64s starts;  /* in `text` */
    uint32_t *slots; /* an index plus one, or 0 */
    size_t slot_count;
    bool failed; /* memory ran out */
} hc_names;

/* Appends a name, and says whether it is new. Searches find the first of equals. */
bool hc_names_add(hc_names *names, hc_bytes name);
bool hc_names_find(const hc_names *names, hc_bytes name, size_t *index);

/* Lasts until the next name is added. */
HC_INLINE const char *hc_names_at(const hc_names *names, size_t index) {
    return (const char *)names->text.data + names->starts.at[index];
}

void hc_names_free(hc_names *names);

#endif
