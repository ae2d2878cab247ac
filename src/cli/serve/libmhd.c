#include "serve/libmhd.h"

#include "table.h"
#include "view/loaded.h"

#define SYMBOL(name) {"MHD_" #name, offsetof(libmhd_calls, name)},

libmhd_calls libmhd;

const char *load_libmhd(void) {
    static const symbol SYMBOLS[] = {LIBMHD_CALLS(SYMBOL)};
    return load_library(HTTP_LIBRARY, SYMBOLS, COUNT_OF(SYMBOLS), &libmhd);
}
