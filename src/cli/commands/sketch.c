#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "crew.h"
#include "fields.h"
#include "inputs.h"
#include "message.h"
#include "store.h"

typedef struct {
    hc_store *store;
    const hc_input *inputs;
    bool ok;
} sketcher;

typedef struct {
    hc_input_sketch sketch;
    hc_status status;
    hc_error error;
} outcome;

static void sketch_one(void *user, size_t index, void *result) {
    const sketcher *self = user;
    outcome *o = result;
    o->status = hc_sketch_input(self->store, &self->inputs[index], &o->sketch, &o->error);
}

/* A file that fails does not stop the others. */
static bool print_one(void *user, size_t index, void *result) {
    const outcome *o = result;
    (void)index;
    if (!succeeded(o->status, &o->error)) {
        ((sketcher *)user)->ok = false;
        return true;
    }
    (void)print_name(o->sketch.name);
    printf("\t%" PRIu64 "\t%016" PRIx64 "\t", o->sketch.size, o->sketch.checksum);
    for (size_t i = 0; i < o->sketch.hash_count; i++) printf(i ? " %08" PRIx32 : "%08" PRIx32, o->sketch.hashes[i]);
    putchar('\n');
    return !ferror(stdout);
}

static int sketch_inputs(const invocation *call, const hc_input *inputs, size_t count) {
    sketcher self = {open_no_store(call), inputs, true};
    if (!self.store) return EXIT_FAILURE;
    crew_plan plan = {.count = count,
                      .threads = hc_store_threads(self.store),
                      .run = 1,
                      .outcome_size = sizeof(outcome),
                      .work = sketch_one,
                      .take = print_one,
                      .user = &self};
    hc_error error;
    bool ok = succeeded(run_crew(&plan, &error), &error);
    hc_store_close(self.store);
    return ok && self.ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

int run_sketch(const invocation *call) { return with_inputs(call, sketch_inputs); }
