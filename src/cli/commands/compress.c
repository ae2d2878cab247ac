#include <stdlib.h>
#include <string.h>

#include "descriptor.h"
#include "message.h"
#include "output.h"
#include "store.h"
#include "text.h"

/* reads.fq.gz becomes reads.fq.hec. */
static bool name_output(char path[PATH_MAX], const char *input) {
    static const char *const WRAPPERS[] = {".gz", ".bgz", ".zst", ".xz", ".bz2"};
    size_t size = strlen(input);
    for (size_t i = 0; i < COUNT_OF(WRAPPERS); i++)
        if (ends_with(input, WRAPPERS[i])) size -= strlen(WRAPPERS[i]);
    if (size < PATH_MAX && snprintf(path, PATH_MAX, "%.*s.hec", (int)size, input) < PATH_MAX) return true;
    say_error("%s: the path is too long; name the output with -o", input);
    return false;
}

int run_compress(const invocation *call) {
    const char *file = call->operands[0], *path = call->text[OPT_OUTPUT], *name = call->text[OPT_NAME];
    char beside[PATH_MAX];
    hc_input input;
    if (describe_input(call, file, name || !is_nameless(file) ? name : "stdin", &input)) return EXIT_USAGE;
    if (!path && !is_nameless(file) && !name_output(beside, file)) return EXIT_FAILURE;
    if (!path) path = is_nameless(file) ? "-" : beside;
    if (refuse_terminal(call, path)) return EXIT_USAGE;
    hc_store *store = has(call, OPT_REF) ? open_store(call, HC_OPEN_READ) : open_no_store(call);
    if (!store) return EXIT_FAILURE;

    output out;
    hc_error error = {0};
    bool ok = output_open(&out, path, (output_rules){.force = has(call, OPT_FORCE)});
    if (ok) {
        hc_put_options options = put_options(call);
        hc_output sink = output_sink(&out);
        ok = output_close(&out, hc_compress(store, &input, &options, &sink, say_result, NULL, &error), &error);
    }
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : error.status == HC_ERR_ARGUMENT && has(call, OPT_CODEC) ? EXIT_USAGE : EXIT_FAILURE;
}
