#include <stdlib.h>

#include "message.h"
#include "store.h"

int run_rm(const invocation *call) {
    hc_store *store = open_store(call, HC_OPEN_WRITE);
    if (!store) return EXIT_FAILURE;
    hc_error error;
    bool ok = succeeded(hc_remove(store, call->operands, call->operand_count, &error), &error);
    hc_store_close(store);
    if (ok) say("removed; '" PROGRAM " compact' erases the bytes and gives the space back");
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
