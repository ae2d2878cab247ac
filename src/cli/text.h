/* Turning names and numbers into text. */
#ifndef CLI_TEXT_H
#define CLI_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Formats into the array `text`, inside a function whose last named parameter is `format`. */
#define FORMAT_INTO(text, format)                                                                                      \
    do {                                                                                                               \
        va_list arguments;                                                                                             \
        va_start(arguments, format);                                                                                   \
        (void)vsnprintf((text), sizeof(text), (format), arguments);                                                    \
        va_end(arguments);                                                                                             \
    } while (0)

bool is_utf8(const char *text);
/* Whether it is all printable ASCII, and so needs no escapes. */
bool is_printable(const char *text);

/* Writes `text` with control characters and bytes that are not UTF-8 as \xNN, stopping at `limit` columns. Returns the
 * columns taken, one for each character. With `stream` NULL it only counts. */
size_t print_escaped(FILE *stream, const char *text, size_t limit);

/* Writes a JSON string, or null for NULL. Bytes that are not UTF-8 become U+FFFD. */
void print_json_string(FILE *stream, const char *text);

/* Returned by value, so that several can stand in one call to printf(). */
typedef struct {
    char text[32];
} short_text;

/* "999 B", "31.2 kB", "3.10 GB". */
short_text size_text(uint64_t bytes);
/* "4.13x", "1520x". */
short_text ratio_text(uint64_t size, uint64_t stored_size);

static inline const char *plural(uint64_t count) { return count == 1 ? "" : "s"; }

bool ends_with(const char *text, const char *suffix);

#define CHOICES_SIZE 256
/* "a, b or c". `choices` ends with NULL. Returns `text`. */
const char *join_choices(char text[CHOICES_SIZE], const char *const *choices);

#endif
