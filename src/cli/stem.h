/* From a sample's name to a file's. */
#ifndef CLI_STEM_H
#define CLI_STEM_H

#include <limits.h>
#include <stddef.h>

/* Gives every name a file of its own that is neither hidden nor elsewhere. '/', '%', control characters and a leading
 * '.' become %XX. A name that is then too long is cut, and ends in "%~" and `number`. */
void make_stem(char stem[NAME_MAX + 1], const char *name, size_t number);

#endif
