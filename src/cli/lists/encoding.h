/* The text of a list, as editors and spreadsheets save it. */
#ifndef CLI_LISTS_ENCODING_H
#define CLI_LISTS_ENCODING_H

#include <stdbool.h>
#include <stddef.h>

#define LINE_ENDS "\r\n"

/* Reads a file, or standard input for "-", and turns UTF-16 into UTF-8. Returns NULL after saying why not. Free it with
 * scratch_free(). */
char *read_list_text(const char *path);

/* Any line may have a byte-order mark, since lists get joined. Returns its size, or 0. */
size_t mark_size(const char *line);

/* Takes text that is not UTF-8 for Windows-1252, and converts it in place if there is room. Returns whether it did. */
bool from_code_page(char *text, size_t room);

#endif
