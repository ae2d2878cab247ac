#include "walk/libarchive.h"

#include <dlfcn.h>
#include <string.h>

/* The name of every release since 3.1. */
#define LIBRARY "libarchive.so.13"

#define SYMBOL(name) {"archive_" #name, offsetof(hc_libarchive, name)},

static const struct {
    const char *name;
    size_t offset;
} SYMBOLS[] = {HC_LIBARCHIVE_CALLS(SYMBOL)};

hc_status hc_libarchive_load(hc_libarchive *calls, hc_error *error) {
    void *library = dlopen(LIBRARY, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE), *found = library;
    for (size_t i = 0; found && i < sizeof SYMBOLS / sizeof *SYMBOLS; i++) {
        found = dlsym(library, SYMBOLS[i].name);
        memcpy((char *)calls + SYMBOLS[i].offset, &found, sizeof found);
    }
    if (!found)
        hc_error_set(error, HC_ERR_UNSUPPORTED, "cannot load libarchive: %s; install it, or unpack the archive",
                     dlerror());
    if (library) dlclose(library);
    return found ? HC_OK : HC_ERR_UNSUPPORTED;
}
