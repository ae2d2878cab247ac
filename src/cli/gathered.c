#include "gathered.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

int gather(void *gathered_bytes, const void *data, size_t size) {
    gathered *self = gathered_bytes;
    if (size > self->capacity - self->size) {
        size_t capacity = self->size + size + self->size / 2;
        char *larger = realloc(self->data, capacity);
        if (!larger) return ENOMEM;
        self->data = larger;
        self->capacity = capacity;
    }
    if (size) memcpy(self->data + self->size, data, size);
    self->size += size;
    return 0;
}
