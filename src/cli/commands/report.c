#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "numbers.h"
#include "output.h"
#include "report/report.h"
#include "store.h"

static bool write_report(const invocation *call, const char *text, size_t size) {
    output out;
    hc_error error;
    if (!output_open(&out, call->text[OPT_OUTPUT], (output_rules){.force = has(call, OPT_FORCE)})) return false;
    hc_output sink = output_sink(&out);
    (void)sink.write(sink.user, text, size);
    return output_close(&out, HC_OK, &error);
}

static bool is_price(const char *text) {
    size_t whole = strspn(text, DIGITS), fraction = text[whole] == '.' ? 1 + strspn(text + whole + 1, DIGITS) : 0;
    return whole && fraction != 1 && !text[whole + fraction];
}

int run_report(const invocation *call) {
    if (!has(call, OPT_OUTPUT)) return usage_error(call->command, "report needs -o FILE.html");
    if (has(call, OPT_PRICE) && !is_price(call->text[OPT_PRICE]))
        return usage_error(call->command, "--price takes a number such as 276.50, not '%s'", call->text[OPT_PRICE]);
    report facts = {.title = store_title(call),
                    .price = call->text[OPT_PRICE],
                    .copies = has(call, OPT_COPIES) ? call->number[OPT_COPIES] : 1};
    hc_store *store = open_store(call, HC_OPEN_READ);
    char *text = NULL;
    size_t size;
    hc_error error;
    bool ok =
        store && succeeded(make_report(store, facts, &text, &size, &error), &error) && write_report(call, text, size);
    free(text);
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
