#include "view/loaded.h"

#include <dlfcn.h>
#include <string.h>

const char *load_library(const char *name, const symbol *symbols, size_t count, void *calls) {
    void *library = dlopen(name, RTLD_LAZY | RTLD_LOCAL), *found = library;
    for (size_t i = 0; found && i < count; i++) {
        found = dlsym(library, symbols[i].name);
        memcpy((char *)calls + symbols[i].offset, (const void *)&found, sizeof found);
    }
    return found ? NULL : dlerror();
}
