/* Guessing which command or option a mistyped word was meant to be. */
#ifndef CLI_NEAREST_H
#define CLI_NEAREST_H

#include <stddef.h>

typedef struct {
    const char *typed;
    size_t typed_size;
    const char *best; /* NULL while nothing has come close */
    size_t distance;
} nearest;

void nearest_consider(nearest *guess, const char *candidate);

#endif
