/* Regions of one sample, or of every sample that has their records. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "get/get.h"
#include "get/stretches.h"
#include "message.h"

typedef struct {
    const invocation *call;
    requests asked;
    stretch *found; /* in the sample in hand */
    size_t count;
    stretch_printer printer;
    output out;
} query;

/* As bedtools does, it passes over what is empty or runs past the end. */
static hc_status locate_feature(const hc_sample *sample, const request *r, hc_region *region, bool *usable,
                                hc_error *error) {
    *region = (hc_region){0, r->start, r->end, false};
    if (!hc_sample_find(sample, r->text, &region->record))
        return fail(error, HC_ERR_NOT_FOUND, "there is no record '%s'; ls NAME lists them", r->text);
    uint64_t length = hc_sample_record(sample, region->record).length;
    *usable = r->start < r->end && r->end <= length;
    if (!*usable)
        say_warning("feature %s:%" PRIu64 "-%" PRIu64 " is left out: it %s", r->text, r->start, r->end,
                    r->start == r->end ? "is empty" : "runs past the end of its record");
    return HC_OK;
}

static hc_status resolve(query *q, const hc_sample *sample, bool all_needed, hc_error *error) {
    q->count = 0;
    for (request *r = q->asked.at; r < q->asked.at + q->asked.count; r++) {
        stretch *s = &q->found[q->count];
        bool usable = true;
        hc_status status = r->strand ? locate_feature(sample, r, &s->region, &usable, error)
                                     : hc_sample_locate(sample, r->text, &s->region, error);
        if (status != HC_OK && !r->strand && has(q->call, OPT_REGION_FILE) && looks_like_bed(r->text))
            return fail(error, status, "'%s' looks like a line of BED; use --bed", r->text);
        if (status == HC_ERR_NOT_FOUND && !all_needed) continue;
        if (status != HC_OK) return status;
        warn_if_clipped(sample, r->text, &s->region);
        r->found = true;
        s->asked = r;
        q->count += usable;
    }
    return HC_OK;
}

static bool start(query *q) {
    return requests_read(&q->asked, q->call) && (q->found = allocate(q->asked.count, sizeof *q->found)) != NULL;
}

static bool open_output(query *q, hc_store *store) {
    if (!open_sequence_output(&q->out, q->call, store)) return false;
    q->printer =
        (stretch_printer){printer_of(q->call, &q->out), has(q->call, OPT_REVERSE), has(q->call, OPT_FASTQ), NULL};
    return true;
}

static bool finish(query *q, bool ok) {
    free(q->found);
    requests_free(&q->asked);
    return ok;
}

/* All are resolved before any is printed, so a slip gives no output at all. */
bool get_regions(const invocation *call, hc_store *store, const char *name) {
    query q = {.call = call};
    hc_sample *sample = NULL;
    hc_error error;
    bool ok = start(&q) && succeeded(hc_sample_open(&sample, store, name, &error), &error) &&
              succeeded(resolve(&q, sample, true, &error), &error) && open_output(&q, store) &&
              output_close(&q.out, print_stretches(&q.printer, sample, q.found, q.count, &error), &error);
    hc_sample_close(sample);
    return finish(&q, ok);
}

static hc_status print_from_all(query *q, const batch *all, hc_error *error) {
    hc_status status = HC_OK;
    for (size_t i = 0; i < all->count && status == HC_OK && !q->printer.printer.failure; i++) {
        hc_sample *sample = NULL;
        q->printer.sample = all->entries[i].name;
        status = hc_sample_open(&sample, all->store, all->entries[i].name, error);
        if (status == HC_OK) status = resolve(q, sample, false, error);
        if (status == HC_OK) status = print_stretches(&q->printer, sample, q->found, q->count, error);
        hc_sample_close(sample);
    }
    for (size_t i = 0; i < q->asked.count && status == HC_OK; i++) {
        if (q->asked.at[i].found) continue;
        status = fail(error, HC_ERR_NOT_FOUND,
                      "no sample has the record of '%s'; with --all, operands are regions, and ls NAME lists records",
                      q->asked.at[i].text);
    }
    return status;
}

bool get_regions_of_all(const invocation *call, const batch *all) {
    query q = {.call = call};
    hc_error error;
    return finish(&q, start(&q) && open_output(&q, all->store) &&
                          output_close(&q.out, print_from_all(&q, all, &error), &error));
}
