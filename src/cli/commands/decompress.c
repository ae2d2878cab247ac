#include <stdlib.h>

#include "get/get.h"
#include "message.h"
#include "store.h"

static size_t count_samples(const hc_entry *entries, size_t count) {
    size_t samples = 0;
    for (size_t i = 0; i < count; i++) samples += entries[i].kind == HC_KIND_SAMPLE;
    return samples;
}

/* The one sample of the file, or failing that its one reference. NULL if there is no such one. */
static const char *only_name(const hc_entry *entries, size_t count) {
    if (count == 1) return entries->name;
    if (count_samples(entries, count) != 1) return NULL;
    while (entries->kind != HC_KIND_SAMPLE) entries++;
    return entries->name;
}

static bool write_out(const invocation *call, hc_store *file, const hc_entry *entries, size_t count) {
    const char *path = call->operands[0], *name = only_name(entries, count);
    if (name) return get_one(call, file, name);
    if (asks_for_regions(call)) {
        say_error("%s holds %zu files; name one, as in: get --file FILE.hec NAME REGION", path, count);
        return false;
    }
    if (count && !count_samples(entries, count)) {
        say_error("%s holds %zu references and no sample; name one, as in: get --file FILE.hec NAME", path, count);
        return false;
    }
    return get_all(call, file);
}

int run_decompress(const invocation *call) {
    if (check_region_options(call)) return EXIT_USAGE;
    hc_store *file = open_file(call, call->operands[0]);
    hc_entry *entries = NULL;
    size_t count = 0;
    hc_error error;
    bool ok =
        file && succeeded(hc_list(file, &entries, &count, &error), &error) && write_out(call, file, entries, count);
    free(entries);
    hc_store_close(file);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
