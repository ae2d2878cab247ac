#include <stdlib.h>
#include <string.h>

#include "get/get.h"
#include "get/places.h"
#include "get/requests.h"
#include "message.h"
#include "store.h"

bool open_sequence_output(output *out, const invocation *call, hc_store *store) {
    const char *path = call->text[OPT_OUTPUT];
    return output_open(out, path, (output_rules){.force = has(call, OPT_FORCE)}) &&
           output_compress(out, store, path ? compression_named(path) : HC_COMPRESSION_NONE);
}

bool asks_for_regions(const invocation *call) {
    if (has(call, OPT_DIRECTORY)) return false;
    return call->operand_count > first_region_operand(call) || has(call, OPT_REGION_FILE) || has(call, OPT_BED);
}

int check_region_options(const invocation *call) {
    if (asks_for_regions(call) || !(call->given & (ONLY(OPT_WIDTH) | ONLY(OPT_REVERSE) | ONLY(OPT_FASTQ)))) return 0;
    return usage_error(call->command, "%s for regions; a whole file comes back as it was stored",
                       has(call, OPT_FASTQ) ? "--fastq is" : "-n and -i are");
}

bool get_one(const invocation *call, hc_store *store, const char *name) {
    if (asks_for_regions(call)) return get_regions(call, store, name);
    output out;
    if (!open_sequence_output(&out, call, store)) return false;
    hc_output sink = output_sink(&out);
    hc_error error;
    return output_close(&out, hc_get(store, name, &sink, &error), &error);
}

bool get_all(const invocation *call, hc_store *store) {
    hc_entry *entries = NULL;
    size_t listed = 0;
    hc_error error;
    /* Files of their own show which samples are missing. A joined output would not. */
    bool whole = succeeded(hc_list(store, &entries, &listed, &error), &error);
    batch all = {.store = store, .entries = entries};
    bool ok = whole || (entries && has(call, OPT_DIRECTORY));
    for (size_t i = 0; entries && i < listed; i++)
        if (entries[i].kind == HC_KIND_SAMPLE) entries[all.count++] = entries[i];
    if (whole && !all.count)
        say_warning("there are no samples%s", listed ? "; a reference is written only by name" : "");
    if (ok && asks_for_regions(call)) {
        ok = get_regions_of_all(call, &all);
    } else if (ok && has(call, OPT_DIRECTORY)) {
        ok = get_files(call, &all) && whole;
    } else if (ok) {
        ok = get_joined(call, &all);
    }
    free(entries);
    return ok;
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const hc_entry *)a)->name, ((const hc_entry *)b)->name);
}

static void say_why_missing(hc_store *store, const char *name) {
    hc_details *details = NULL;
    hc_error error;
    if (succeeded(hc_describe(store, name, &details, &error), &error))
        say_error("%s: the list of samples lacks it; run verify", name);
    free(details);
}

/* All names are looked up before any file is written. One that is given twice counts once. */
static bool pick_named(const invocation *call, hc_entry *entries, size_t listed, hc_entry *picked, batch *all) {
    bool *taken = allocate(listed, sizeof *taken), ok = taken != NULL;
    qsort(entries, listed, sizeof *entries, by_name);
    for (size_t i = 0; ok && i < call->operand_count; i++) {
        hc_entry *found = bsearch(&(hc_entry){.name = call->operands[i]}, entries, listed, sizeof *entries, by_name);
        if (!found) {
            say_why_missing(all->store, call->operands[i]);
            ok = false;
        } else if (!taken[found - entries]) {
            taken[found - entries] = true;
            picked[all->count++] = *found;
        }
    }
    free(taken);
    return ok;
}

static bool get_named(const invocation *call, hc_store *store) {
    hc_entry *entries = NULL, *picked = allocate(call->operand_count, sizeof *picked);
    size_t listed = 0;
    hc_error error;
    batch all = {.store = store, .entries = picked};
    hc_status status = hc_list(store, &entries, &listed, &error);
    if (!entries) (void)succeeded(status, &error);
    bool ok = picked && entries && pick_named(call, entries, listed, picked, &all) && get_files(call, &all);
    free(entries);
    free(picked);
    return ok;
}

int run_get(const invocation *call) {
    const char *suffix = call->text[OPT_SUFFIX];
    if (check_region_options(call)) return EXIT_USAGE;
    if (suffix && (strchr(suffix, '/') || strlen(suffix) > LONGEST_SUFFIX))
        return usage_error(call->command, "--suffix takes up to %d bytes without a slash, such as .fa.gz",
                           LONGEST_SUFFIX);
    hc_store *store = open_store(call, HC_OPEN_READ);
    if (!store) return EXIT_FAILURE;
    bool ok = has(call, OPT_ALL)         ? get_all(call, store)
              : has(call, OPT_DIRECTORY) ? get_named(call, store)
                                         : get_one(call, store, call->operands[0]);
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
