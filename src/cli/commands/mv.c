#include <stdlib.h>

#include "message.h"
#include "store.h"

int run_mv(const invocation *call) {
    hc_store *store = open_store(call, HC_OPEN_WRITE);
    if (!store) return EXIT_FAILURE;
    hc_error error;
    bool ok = succeeded(hc_rename(store, call->operands[0], call->operands[1], &error), &error);
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
