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

static void count_result(void *user, const hc_put_result *result) {
    tally *self = user;
    const hc_input *input = &self->inputs[result->input];
    self->results++;
    self->lacks_name |= result->error && result->error->status == HC_ERR_ARGUMENT && input->flags & HC_INPUT_NAMELESS &&
                        !input->name && strstr(result->error->message, "--name");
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
    return seen.lacks_name ? EXIT_USAGE : finished && !seen.failures ? EXIT_SUCCESS : EXIT_FAILURE;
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
    if (rule && splits != (rule >= HC_NAME_BY_HEADER))
        return usage_error(call->command, "--name-by %s %s --split-records", call->text[OPT_NAME_BY],
                           splits ? "cannot go with" : "needs");
    return has(call, OPT_SHOW_SHEET) ? show_sheet(call) : with_inputs(call, put_inputs);
}
