#include <stdlib.h>

#include "descriptor.h"
#include "output.h"
#include "store.h"

int run_export(const invocation *call) {
    const char *path = call->text[OPT_OUTPUT];
    if (!path) return usage_error(call->command, "export needs -o FILE.hec");
    if (refuse_terminal(call, path)) return EXIT_USAGE;
    hc_store *store = open_store(call, HC_OPEN_READ);
    if (!store) return EXIT_FAILURE;

    output out;
    bool ok = output_open(&out, path, (output_rules){.force = has(call, OPT_FORCE)});
    if (ok) {
        const char *const *names = has(call, OPT_ALL) ? NULL : call->operands;
        hc_output sink = output_sink(&out);
        hc_export_options options = {.parity = call->number[OPT_PARITY]};
        hc_error error;
        ok = output_close(&out, hc_export_with(store, names, call->operand_count, &options, &sink, &error), &error);
    }
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
