/* The relative path under which a file was put. It is stored as a pattern, in which a zero byte stands for the item's
 * name, so that the files of a batch mostly have one and the same. */
#ifndef BASE_FILENAME_H
#define BASE_FILENAME_H

#include "base/buffer.h"

/* The kind of compression, and the path. */
#define HC_PATTERN_MAX (1 + HC_FILE_MAX)

typedef struct {
    hc_compression compression;
    char path[HC_FILE_MAX + 1]; /* empty if there was no file */
} hc_filename;

/* Takes the path without what could lead out of a folder: slashes that lead or repeat, "." and "..". False if the rest
 * is too long. */
HC_MUST_CHECK bool hc_filename_set(hc_filename *file, const char *path);

/* The result lies in `room`, and is empty if there is no path. */
hc_bytes hc_filename_pattern(const hc_filename *file, const char *name, uint8_t room[HC_PATTERN_MAX]);
/* False for a pattern that gives a path which hc_filename_set() would not. */
HC_MUST_CHECK bool hc_filename_from_pattern(hc_filename *file, const char *name, hc_bytes pattern);

#endif
