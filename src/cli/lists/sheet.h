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

typedef struct {
    const char *path;
    const char *name; /* NULL if it has none */
} sheet_file;

/* Gives the file at *cursor, which starts at `cells`, and moves that on. The strings are the sheet's. */
sheet_file sheet_next(const char **cursor);

/* Returns false after saying why not. Free it either way. */
bool sheet_read(sheet *files, const char *path);
void sheet_free(sheet *files);

/* Writes it to standard output as a table with tabs, in which every cell has quotes. */
void sheet_print(const sheet *files);

#endif
