#include <inttypes.h>
#include <stdio.h>

#include "get/get.h"
#include "printer.h"
#include "store.h"

#define DEFAULT_WINDOW 1000

typedef struct {
    const hc_sample *sample;
    printer printer;
} track;

static int print_window(void *user, const hc_region *window, double bits) {
    track *self = user;
    char figures[96];
    (void)snprintf(figures, sizeof figures, "\t%" PRIu64 "\t%" PRIu64 "\t%.4g\n", window->start, window->end,
                   bits / (double)(window->end - window->start));
    print_text(&self->printer, hc_sample_record(self->sample, window->record).name);
    print_text(&self->printer, figures);
    return self->printer.failure;
}

static bool write_profile(const invocation *call, hc_store *store, hc_sample *sample) {
    output out;
    if (!open_sequence_output(&out, call, store)) return false;
    track self = {sample, printer_of(call, &out)};
    hc_error error;
    uint64_t window = has(call, OPT_WINDOW) ? call->number[OPT_WINDOW] : DEFAULT_WINDOW;
    return output_close(&out, hc_sample_profile(sample, window, print_window, &self, &error), &error);
}

int run_profile(const invocation *call) { return with_sample(call, write_profile); }
