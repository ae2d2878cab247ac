#include <stdlib.h>

#include "get/get.h"
#include "message.h"
#include "store.h"

static bool write_variants(const invocation *call, hc_store *store, hc_sample *sample) {
    hc_details *details = NULL;
    hc_sample *reference = NULL;
    hc_error error;
    output out;
    bool ok = succeeded(hc_describe(store, call->operands[0], &details, &error), &error);
    if (ok && !details->entry.reference) {
        say_error("%s is not stored against a reference, so it has no variants", call->operands[0]);
        ok = false;
    }
    ok = ok && succeeded(hc_sample_open(&reference, store, details->entry.reference, &error), &error) &&
         open_sequence_output(&out, call, store);
    if (ok) {
        hc_output sink = output_sink(&out);
        ok = output_close(&out, hc_sample_variants(sample, reference, &sink, &error), &error);
    }
    hc_sample_close(reference);
    free(details);
    return ok;
}

int run_variants(const invocation *call) { return with_sample(call, write_variants); }
