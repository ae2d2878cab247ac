#include <stdlib.h>
#include <string.h>

#include "inputs.h"
#include "lists/sheet.h"
#include "message.h"
#include "store.h"
#include "text.h"

typedef struct {
    const hc_input *inputs;
    size_t results, failures;
    bool lacks_name; /* a pipe has turned out to hold a file, and not an archive */
} tally;

static bool failed_for_want_of_name(const hc_input *input, const hc_error *error) {
    bool unnamed_pipe = (input->flags & HC_INPUT_NAMELESS) && !input->name;
    return unnamed_pipe && error && error->status == HC_ERR_ARGUMENT && strstr(error->message, "--name");
}

static void count_result(void *user, const hc_put_result *result) {
    tally *self = user;
    self->results++;
    self->lacks_name |= failed_for_want_of_name(&self->inputs[result->input], result->error);
    say_result(&self->failures, result);
}

static int put_inputs(const invocation *call, const hc_input *inputs, size_t count) {
    hc_store *store = open_store(call, HC_OPEN_CREATE);
    if (!store) return EXIT_FAILURE;

    hc_put_options options = put_options(call);
    hc_error error;
    tally seen = {.inputs = inputs};
    bool finished = succeeded(hc_put(store, inputs, count, &options, count_result, &seen, &error), &error);
    hc_store_close(store);
    /* In a long batch the error itself has scrolled away. */
    if (finished && seen.failures && (seen.results > 1 || options.split_records))
        say("%zu failure%s; see above", seen.failures, plural(seen.failures));
    if (seen.lacks_name) return EXIT_USAGE;
    return finished && !seen.failures ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int show_sheet(const invocation *call) {
    sheet files;
    bool ok = sheet_read(&files, call->text[OPT_FROM]);
    if (ok) sheet_print(&files);
    sheet_free(&files);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

int run_put(const invocation *call) {
    uint64_t rule = call->number[OPT_NAME_BY];
    bool splits = has(call, OPT_SPLIT_RECORDS);
    bool names_records = rule == HC_NAME_BY_HEADER || rule == HC_NAME_BY_PANSN;
    if (rule != HC_NAME_BY_DEFAULT && splits != names_records)
        return usage_error(call->command, "--name-by %s %s --split-records", call->text[OPT_NAME_BY],
                           splits ? "cannot go with" : "needs");
    return has(call, OPT_SHOW_SHEET) ? show_sheet(call) : with_inputs(call, put_inputs);
}
