#include <stdlib.h>

#include "get.h"
#include "store.h"
#include "text.h"

bool open_sequence_output(output *out, const invocation *call, hc_store *store) {
    const char *path = call->text[OPT_OUTPUT];
    if (!output_open(out, path, (output_rules){.force = has(call, OPT_FORCE)})) return false;
    if (!path || !(ends_with(path, ".gz") || ends_with(path, ".bgz"))) return true;
    hc_error error;
    hc_status status = output_compress(out, store, &error);
    return status == HC_OK || output_close(out, status, &error);
}

bool asks_for_regions(const invocation *call) { return call->operand_count > 1 || has(call, OPT_REGION_FILE); }

int check_region_options(const invocation *call) {
    if (asks_for_regions(call) || (!has(call, OPT_WIDTH) && !has(call, OPT_REVERSE))) return 0;
    return usage_error(call->command, "-n and -i are for regions; a whole file comes back as it was stored");
}

bool get_one(const invocation *call, hc_store *store, const char *name) {
    if (asks_for_regions(call)) return get_regions(call, store, name);
    output out;
    if (!open_sequence_output(&out, call, store)) return false;
    hc_output sink = output_sink(&out);
    hc_error error;
    return output_close(&out, hc_get(store, name, &sink, &error), &error);
}

int run_get(const invocation *call) {
    if (check_region_options(call)) return EXIT_USAGE;
    hc_store *store = open_store(call, HC_OPEN_READ);
    if (!store) return EXIT_FAILURE;
    bool ok = has(call, OPT_ALL) ? get_all(call, store) : get_one(call, store, call->operands[0]);
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
