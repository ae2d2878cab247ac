/* The rows and cells of a table in text. */
#ifndef CLI_LISTS_ROWS_H
#define CLI_LISTS_ROWS_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

/* Those after are not seen. */
#define MOST_CELLS 512
/* A longer cell is cut to this, which is still too long for a path or a name. */
#define CELL_ROOM ((size_t)PATH_MAX + 1)

typedef struct {
    const char *at;
    size_t size;
    bool quoted; /* the span is then what lies between the quotes */
} cell;

typedef struct {
    size_t number; /* of its first line, from 1 */
    cell line;     /* all of that line */
    size_t count;
    cell cells[MOST_CELLS];
} row;

/* Set the first two, and zero the rest. A space stands for any run of white space. */
typedef struct {
    const char *next;
    char separator;
    size_t lines;
} row_reader;

/* Passes over rows whose cells are all blank. Returns false at the end. */
bool next_row(row_reader *reader, row *to);

/* An empty cell if the row is shorter. */
cell cell_of(const row *from, size_t column);

/* Each spells a cell in `room`, and returns that. The second is without quotes, and white space at the ends. */
char *raw_text(cell from, char room[CELL_ROOM]);
char *clean_text(cell from, char room[CELL_ROOM]);

bool is_blank(cell from);

#endif
