/* Lists of paths or regions, as editors and spreadsheets save them. */
#ifndef CLI_LINES_H
#define CLI_LINES_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char **at; /* each ends with a NUL, and may be changed in place */
    size_t count;
    char *text;
} lines;

/* Reads a file, or standard input for "-": UTF-8 or UTF-16, with or without a byte-order mark, with any line ends.
 * Blank lines are left out. Returns false after saying why not. Free it either way. */
bool lines_read(lines *list, const char *path);
void lines_free(lines *list);

#endif
