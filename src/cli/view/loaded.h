/* Libraries that are loaded when their command is run. Linked in, they would slow the start of every other. */
#ifndef CLI_VIEW_LOADED_H
#define CLI_VIEW_LOADED_H

#include <stddef.h>

typedef struct {
    const char *name;
    size_t offset; /* of its pointer in the struct of calls */
} symbol;

/* Returns NULL, or why it failed. The library stays in the process. */
const char *load_library(const char *name, const symbol *symbols, size_t count, void *calls);

#endif
