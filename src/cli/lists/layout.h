/* How a list of files is laid out, judged by its first rows and by which cells name files that are there. */
#ifndef CLI_LISTS_LAYOUT_H
#define CLI_LISTS_LAYOUT_H

#include "lists/rows.h"

#define NO_COLUMN MOST_CELLS

typedef struct {
    char separator;
    size_t path, name; /* columns */
    size_t header;     /* its line, above which are titles; or 0 */
    cell folder;       /* what relative paths start from, with its slash; or empty */
} layout;

/* `sheet` is the list's own path. Returns false after saying what is ambiguous. */
bool find_layout(layout *found, const char *text, const char *sheet);

/* A path, a tab and a name, with no header. */
static inline bool is_plain(const layout *form) { return form->separator == '\t' && !form->path && !form->header; }

/* What a cell names, from the least to the most likely to be meant as a sample. */
typedef enum { NAMES_NOTHING, NAMES_MISSING_FILE, NAMES_FOLDER, NAMES_FILE, NAMES_SEQUENCE_FILE } referent;

/* Spells the path: as it stands if that is there, and otherwise cleaned. */
referent find_path(const layout *form, cell from, char room[CELL_ROOM]);

/* Whether the row's whole line is the path of something that is there, which it then spells. */
bool is_one_path(const layout *form, const row *from, char room[CELL_ROOM]);

#endif
