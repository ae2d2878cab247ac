/* Room for what grows with a list. A large piece is a mapped file in TMPDIR, which the system can page out. */
#ifndef CLI_SCRATCH_H
#define CLI_SCRATCH_H

#include <stddef.h>

/* $TMPDIR, or else /tmp. */
const char *temporary_folder(void);

/* As calloc(). It comes from the heap if no such file can be made. */
void *scratch_allocate(size_t count, size_t item_size);
/* As realloc(), keeping the first `used` bytes. `room` may be NULL, and is still the caller's if this fails. */
void *scratch_enlarge(void *room, size_t used, size_t capacity);
/* NULL is allowed. */
void scratch_free(void *room);

#endif
