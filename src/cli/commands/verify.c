#include <stdlib.h>

#include "batch.h"
#include "message.h"
#include "store.h"
#include "text.h"

static bool count_good(void *good, size_t index, const hc_error *failure) {
    (void)index;
    if (failure) {
        say_error("%s", failure->message);
    } else {
        ++*(size_t *)good;
    }
    return true;
}

static bool sum_up(size_t good, size_t count) {
    say("%zu of %zu verified", good, count);
    return good == count;
}

static bool verify_named(hc_store *store, const char *const *names, size_t count) {
    size_t good = 0;
    hc_error error;
    bool whole = succeeded(hc_verify_many(store, names, count, count_good, &good, &error), &error);
    return sum_up(good, count) && whole;
}

static bool verify_all(hc_store *store) {
    hc_entry *entries = NULL;
    size_t count = 0, good = 0;
    hc_error error;
    bool whole = succeeded(hc_list(store, &entries, &count, &error), &error);
    if (!entries) return false;
    whole = succeeded(run_batch(&(batch){store, entries, count, count_good, &good}, NULL, &error), &error) && whole;
    free(entries);
    return sum_up(good, count) && whole;
}

/* Samples verify through the parity, and the file is damaged all the same. */
static bool verify_file(hc_store *file, const char *path, bool whole) {
    hc_file_state state;
    hc_error error;
    if (!succeeded(hc_inspect_file(file, false, &state, &error), &error)) return false;
    if ((state.damaged || whole) && !succeeded(hc_inspect_file(file, true, &state, &error), &error)) return false;
    if (state.lost) {
        say_error("%s is damaged in up to %s, and repair --file will not succeed without --from and another copy", path,
                  size_text(state.damaged).text);
    } else if (state.damaged) {
        say_error("%s is damaged in up to %s; repair --file will succeed", path, size_text(state.damaged).text);
    }
    return !state.damaged;
}

int run_verify(const invocation *call) {
    hc_store *store = open_store(call, HC_OPEN_READ);
    if (!store) return EXIT_FAILURE;
    bool ok = call->operand_count ? verify_named(store, call->operands, call->operand_count) : verify_all(store);
    if (has(call, OPT_FILE)) ok = verify_file(store, call->text[OPT_FILE], !call->operand_count || !ok) && ok;
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
