#include <stdlib.h>

#include "message.h"
#include "store.h"

int run_add_ref(const invocation *call) {
    hc_input input;
    if (describe_input(call, call->operands[0], call->text[OPT_NAME], &input)) return EXIT_USAGE;
    hc_store *store = open_store(call, HC_OPEN_CREATE);
    if (!store) return EXIT_FAILURE;

    hc_put_options options = put_options(call);
    hc_error error;
    bool ok = succeeded(hc_add_ref(store, &input, &options, say_result, NULL, &error), &error);
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
