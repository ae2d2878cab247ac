#include <stdlib.h>

#include "message.h"
#include "store.h"
#include "text.h"

int run_compact(const invocation *call) {
    hc_store *store = open_store(call, HC_OPEN_WRITE);
    if (!store) return EXIT_FAILURE;
    hc_summary before, after;
    hc_error error;
    /* The sizes are only for show, so not having them is no failure. */
    bool measured = hc_summarize(store, &before, &error) == HC_OK;
    bool drop_cache = has(call, OPT_DROP_CACHE);
    hc_status status =
        has(call, OPT_REPACK) ? hc_repack(store, drop_cache, &error) : hc_compact(store, drop_cache, &error);
    bool ok = succeeded(status, &error);
    if (ok && measured && hc_summarize(store, &after, &error) == HC_OK)
        say("data: %s -> %s, cache: %s -> %s", size_text(before.data_size).text, size_text(after.data_size).text,
            size_text(before.cache_size).text, size_text(after.cache_size).text);
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
