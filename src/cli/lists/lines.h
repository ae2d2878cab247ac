/* The lines of a list of regions. */
#ifndef CLI_LISTS_LINES_H
#define CLI_LISTS_LINES_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char **at; /* each ends with a NUL, and may be changed in place */
    size_t count;
    char *text;
} lines;

/* As read_list_text(), with any line ends. Blank lines are left out. Free it even if this fails. */
bool lines_read(lines *list, const char *path);
void lines_free(lines *list);

#endif
