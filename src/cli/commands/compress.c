#include <stdlib.h>
#include <string.h>

#include "descriptor.h"
#include "message.h"
#include "output.h"
#include "store.h"
#include "text.h"
#include "written.h"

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

static int compress_to(const invocation *call, hc_store *store, const hc_input *input, const char *path) {
    output out;
    if (!output_open(&out, path, (output_rules){.force = has(call, OPT_FORCE)})) return EXIT_FAILURE;
    hc_put_options options = put_options(call);
    hc_output sink = output_sink(&out);
    hc_error error = {0};
    if (output_close(&out, hc_compress(store, input, &options, &sink, say_result, NULL, &error), &error))
        return EXIT_SUCCESS;
    return error.status == HC_ERR_ARGUMENT && has(call, OPT_CODEC) ? EXIT_USAGE : EXIT_FAILURE;
}

static int compress_file(const invocation *call, hc_store *store, const char *file, written *archives) {
    const char *path = call->text[OPT_OUTPUT], *name = call->text[OPT_NAME];
    char beside[PATH_MAX];
    hc_input input;
    if (describe_input(call, file, name || !is_nameless(file) ? name : "stdin", &input)) return EXIT_USAGE;
    if (path || is_nameless(file)) return compress_to(call, store, &input, path);
    if (!name_output(beside, file)) return EXIT_FAILURE;
    if (written_has(archives, beside)) {
        say_error("%s: %s holds an earlier file; compress this one by itself, with -o", file, beside);
        return EXIT_FAILURE;
    }
    int status = compress_to(call, store, &input, beside);
    if (status || !written_add(archives, beside)) return status;
    say_out_of_memory();
    exit(EXIT_FAILURE);
}

static int check_operands(const invocation *call) {
    const char *path = call->text[OPT_OUTPUT];
    if (call->operand_count == 1)
        return path || is_nameless(call->operands[0]) ? refuse_terminal(call, path ? path : "-") : 0;
    if (path || has(call, OPT_NAME))
        return usage_error(call->command, "%s is for one file; without it, each gets an archive beside it",
                           path ? "-o" : "--name");
    for (size_t i = 0; i < call->operand_count; i++)
        if (is_nameless(call->operands[i]))
            return usage_error(call->command, "%s cannot go with other files", input_label(call->operands[i]));
    return 0;
}

/* A file that fails does not stop the others. */
int run_compress(const invocation *call) {
    if (check_operands(call)) return EXIT_USAGE;
    hc_store *store = has(call, OPT_REF) ? open_store(call, HC_OPEN_READ) : open_no_store(call);
    if (!store) return EXIT_FAILURE;
    written archives = {0};
    int worst = EXIT_SUCCESS;
    for (size_t i = 0; i < call->operand_count && worst != EXIT_USAGE; i++) {
        int status = compress_file(call, store, call->operands[i], &archives);
        if (status > worst) worst = status;
    }
    written_free(&archives);
    hc_store_close(store);
    return worst;
}
