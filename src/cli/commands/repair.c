#include <stdlib.h>

#include "message.h"
#include "store.h"

int run_repair(const invocation *call) {
    hc_store_options options = store_options(call, HC_OPEN_WRITE);
    bool is_file = has(call, OPT_FILE);
    hc_error error;
    hc_status status =
        (is_file ? hc_repair_file : hc_repair)(is_file ? call->text[OPT_FILE] : store_path(call), call->repeats,
                                               call->repeat_count, &options, say_result, NULL, &error);
    return succeeded(status, &error) ? EXIT_SUCCESS : EXIT_FAILURE;
}
