#include <stdlib.h>

#include "message.h"
#include "progress.h"
#include "store.h"

static bool verify_one(hc_store *store, const char *name) {
    hc_error error;
    return succeeded(hc_verify(store, name, &error), &error);
}

static bool sum_up(size_t good, size_t count) {
    say("%zu of %zu verified", good, count);
    return good == count;
}

static bool verify_named(hc_store *store, const char *const *names, size_t count) {
    size_t good = 0;
    for (size_t i = 0; i < count; i++) good += verify_one(store, names[i]);
    return sum_up(good, count);
}

static bool verify_all(hc_store *store) {
    hc_entry *entries = NULL;
    size_t count = 0, good = 0;
    hc_error error;
    bool whole = succeeded(hc_list(store, &entries, &count, &error), &error);
    if (!entries) return false;
    uint64_t total = 0, done = 0;
    for (size_t i = 0; i < count; i++) total += entries[i].size;
    for (size_t i = 0; i < count; done += entries[i++].size) {
        progress_part(done, entries[i].size, total);
        good += verify_one(store, entries[i].name);
    }
    free(entries);
    return sum_up(good, count) && whole;
}

int run_verify(const invocation *call) {
    hc_store *store = open_store(call, HC_OPEN_READ);
    if (!store) return EXIT_FAILURE;
    bool ok = call->operand_count ? verify_named(store, call->operands, call->operand_count) : verify_all(store);
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
