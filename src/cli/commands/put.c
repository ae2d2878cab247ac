#include <stdlib.h>

#include "inputs.h"
#include "message.h"
#include "store.h"
#include "text.h"

static int put_inputs(const invocation *call, const hc_input *inputs, size_t count) {
    hc_store *store = open_store(call, HC_OPEN_CREATE);
    if (!store) return EXIT_FAILURE;

    hc_put_options options = put_options(call);
    hc_error error;
    size_t failures = 0;
    bool finished = succeeded(hc_put(store, inputs, count, &options, say_result, &failures, &error), &error);
    hc_store_close(store);
    /* In a long batch the error itself has scrolled away. */
    if (finished && failures && (count > 1 || options.split_records))
        say("%zu failure%s; see above", failures, plural(failures));
    return finished && !failures ? EXIT_SUCCESS : EXIT_FAILURE;
}

int run_put(const invocation *call) { return with_inputs(call, put_inputs); }
