/* Reading and writing file descriptors. Those that can fail return 0 or an errno value. */
#ifndef CLI_DESCRIPTOR_H
#define CLI_DESCRIPTOR_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

static inline bool is_dash(const char *path) { return strcmp(path, "-") == 0; }
/* What messages call an input. */
static inline const char *input_label(const char *path) { return is_dash(path) ? "standard input" : path; }

/* Opens `path` for reading, or a copy of standard input for "-". Returns -1 after saying why not. */
int open_input(const char *path);

/* *size is 0 at the end. */
int read_some(int descriptor, void *data, size_t capacity, size_t *size);
int write_all(int descriptor, const void *data, size_t size);

/* If it is a pipe, makes it hold more, so that the two ends wake each other less often. */
void enlarge_pipe(int descriptor);

/* Stands a descriptor that can only fail in for any of the standard three that is closed. Otherwise a file of the
 * store could be given its number, and be written over. */
void reserve_standard_descriptors(void);

#endif
