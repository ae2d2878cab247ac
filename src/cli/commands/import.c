#include <stdlib.h>

#include "message.h"
#include "store.h"

static bool import_file(hc_store *store, const char *path) {
    const char *seekable = seekable_path(path);
    hc_error error;
    return seekable && succeeded(hc_import(store, seekable, say_result, NULL, &error), &error);
}

int run_import(const invocation *call) {
    hc_store *store = open_store(call, HC_OPEN_CREATE);
    if (!store) return EXIT_FAILURE;
    bool ok = true;
    for (size_t i = 0; i < call->operand_count; i++) ok = import_file(store, call->operands[i]) && ok;
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
