#include "inputs.h"

#include <stdlib.h>

#include "descriptor.h"
#include "lists/sheet.h"
#include "message.h"
#include "scratch.h"
#include "store.h"
#include "text.h"

/* The operands first, then the list. */
static int describe_inputs(const invocation *call, const sheet *list, hc_input *inputs) {
    bool stdin_is_taken = has(call, OPT_FROM) && is_dash(call->text[OPT_FROM]);
    const char *cursor = list->cells;
    for (size_t i = 0; i < call->operand_count + list->count; i++) {
        sheet_file file =
            i < call->operand_count ? (sheet_file){call->operands[i], call->text[OPT_NAME]} : sheet_next(&cursor);
        if (is_dash(file.path) && stdin_is_taken)
            return usage_error(call->command, "standard input can be read only once");
        stdin_is_taken |= is_dash(file.path);
        if (file.name && has(call, OPT_SPLIT_RECORDS))
            return usage_error(call->command, "the list names '%s', but --split-records names samples itself",
                               file.name);
        if (describe_input(call, file.path, file.name, &inputs[i])) return EXIT_USAGE;
    }
    return 0;
}

int with_inputs(const invocation *call, int (*work)(const invocation *call, const hc_input *inputs, size_t count)) {
    if (has(call, OPT_NAME) && call->operand_count > 1)
        return usage_error(call->command, "--name is for one file; to name several, use --from LIST");

    sheet list = {0};
    bool listed = !has(call, OPT_FROM) || sheet_read(&list, call->text[OPT_FROM]);
    size_t count = call->operand_count + list.count;
    hc_input *inputs = listed ? scratch_allocate(count, sizeof *inputs) : NULL;
    if (listed && !inputs) say_out_of_memory();
    int status = inputs ? describe_inputs(call, &list, inputs) : EXIT_FAILURE;
    if (status == 0 && !count) say_warning("%s lists no files", input_label(call->text[OPT_FROM]));
    if (status == 0 && count) status = work(call, inputs, count);
    scratch_free(inputs);
    sheet_free(&list);
    return status;
}
