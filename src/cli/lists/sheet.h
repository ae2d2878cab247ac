/* The files of a list or a sample sheet, and their names. */
#ifndef CLI_LISTS_SHEET_H
#define CLI_LISTS_SHEET_H

#include <stdbool.h>
#include <stddef.h>

/* `cells` has a path and then a name for each file, each with its NUL. A name may be empty. */
typedef struct {
    char *cells;
    size_t size;
    size_t count;
} sheet;

/* Returns false after saying why not. Free it either way. */
bool sheet_read(sheet *files, const char *path);
void sheet_free(sheet *files);

/* Writes it to standard output as a table with tabs, in which every cell has quotes. */
void sheet_print(const sheet *files);

#endif
