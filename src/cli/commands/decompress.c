#include <stdlib.h>

#include "get/get.h"
#include "message.h"
#include "store.h"

/* The one sample of the file, or failing that its one reference. NULL if there is no such one. */
static const char *only_name(const hc_entry *entries, size_t count) {
    const char *name = count == 1 ? entries->name : NULL;
    size_t samples = 0;
    for (size_t i = 0; i < count; i++) {
        if (entries[i].kind != HC_KIND_SAMPLE) continue;
        name = samples++ ? NULL : entries[i].name;
    }
    return name;
}

static bool has_samples(const hc_entry *entries, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (entries[i].kind == HC_KIND_SAMPLE) return true;
    return false;
}

int run_decompress(const invocation *call) {
    if (check_region_options(call)) return EXIT_USAGE;
    hc_store *file = open_file(call, call->operands[0]);
    hc_entry *entries = NULL;
    size_t count = 0;
    hc_error error;
    bool ok = file && succeeded(hc_list(file, &entries, &count, &error), &error);
    const char *name = only_name(entries, count);
    if (ok && !name && asks_for_regions(call)) {
        say_error("%s holds %zu files; name one, as in: get --file FILE.hec NAME REGION", call->operands[0], count);
        ok = false;
    }
    if (ok && !name && count && !has_samples(entries, count)) {
        say_error("%s holds %zu references and no sample; name one, as in: get --file FILE.hec NAME", call->operands[0],
                  count);
        ok = false;
    }
    if (ok) ok = name ? get_one(call, file, name) : get_all(call, file);
    free(entries);
    hc_store_close(file);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
