#include <stdlib.h>

#include "message.h"
#include "store.h"

int run_repair(const invocation *call) {
    hc_store_options options = store_options(call, HC_OPEN_WRITE);
    const char *file = call->text[OPT_FILE];
    hc_error error;
    hc_status status =
        file ? hc_repair_file(file, call->repeats, call->repeat_count, &options, say_result, NULL, &error)
             : hc_repair(store_path(call), call->repeats, call->repeat_count, &options, say_result, NULL, &error);
    return succeeded(status, &error) ? EXIT_SUCCESS : EXIT_FAILURE;
}
