#include "mount/libfuse.h"

#include "table.h"
#include "view/loaded.h"

#define SYMBOL(name) {"fuse_" #name, offsetof(libfuse_calls, name)},

libfuse_calls libfuse;

const char *load_libfuse(void) {
    static const symbol SYMBOLS[] = {SYMBOL(session_new) LIBFUSE_CALLS(SYMBOL)};
    return load_library(FUSE_LIBRARY, SYMBOLS, COUNT_OF(SYMBOLS), &libfuse);
}
