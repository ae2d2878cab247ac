/* Regions are printed in the order asked for, but fetched in batches in the order of the file, so that scattered ones
 * do not decode the same blocks again and again. */
#include <stdlib.h>
#include <string.h>

#include "descriptor.h"
#include "get.h"
#include "lines.h"
#include "message.h"
#include "regions.h"

#define BATCH_RESIDUES ((size_t)96 << 20)
/* A region this long goes by itself. */
#define LONG_REGION ((size_t)4 << 20)

typedef struct {
    const char *text;
    hc_region region;
    size_t index;  /* in the order asked for */
    size_t offset; /* among the residues of its batch */
} request;

static uint64_t batched_size(const request *r) {
    return r->region.end - r->region.start < LONG_REGION ? r->region.end - r->region.start : 0;
}

static int by_place(const void *left, const void *right) {
    const hc_region *a = &((const request *)left)->region, *b = &((const request *)right)->region;
    return a->record != b->record ? (a->record > b->record) - (a->record < b->record)
                                  : (a->start > b->start) - (a->start < b->start);
}

static int by_index(const void *left, const void *right) {
    size_t a = ((const request *)left)->index, b = ((const request *)right)->index;
    return (a > b) - (a < b);
}

static hc_status print_batch(printer *self, hc_sample *sample, request *batch, size_t count, char *residues,
                             bool reverse, hc_error *error) {
    hc_status status = HC_OK;
    qsort(batch, count, sizeof *batch, by_place);
    for (const request *r = batch; r < batch + count && status == HC_OK; r++)
        if (batched_size(r)) status = hc_sample_fetch(sample, &r->region, residues + r->offset, error);
    qsort(batch, count, sizeof *batch, by_index);
    for (const request *r = batch; r < batch + count && status == HC_OK && !self->failure; r++) {
        print_text(self, ">");
        print_text(self, r->text);
        print_text(self, reverse ? "/rc\n" : "\n");
        if (batched_size(r)) print_residues(self, residues + r->offset, batched_size(r), reverse);
        if (!batched_size(r)) status = print_region(self, sample, &r->region, reverse, error);
    }
    return status;
}

static bool print_all(const invocation *call, hc_store *store, hc_sample *sample, request *requests, size_t count) {
    size_t total = 0;
    for (size_t i = 0; i < count && total < BATCH_RESIDUES; i++) total += batched_size(&requests[i]);
    char *residues = allocate(total < BATCH_RESIDUES ? total : BATCH_RESIDUES + LONG_REGION, 1);
    output out;
    bool ok = residues && open_sequence_output(&out, call, store);
    if (ok) {
        printer self = printer_of(call, &out);
        hc_error error;
        hc_status status = HC_OK;
        for (size_t first = 0, end = 0; first < count && status == HC_OK && !self.failure; first = end) {
            for (total = 0; end < count && total < BATCH_RESIDUES; total += batched_size(&requests[end++]))
                requests[end].offset = total;
            status =
                print_batch(&self, sample, requests + first, end - first, residues, has(call, OPT_REVERSE), &error);
        }
        ok = output_close(&out, status, &error);
    }
    free(residues);
    return ok;
}

static const char *trimmed(char *line) {
    size_t size = strlen(line);
    while (size && (line[size - 1] == ' ' || line[size - 1] == '\t')) line[--size] = '\0';
    return line + strspn(line, " \t");
}

bool get_regions(const invocation *call, hc_store *store, const char *name) {
    lines list = {0};
    hc_sample *sample = NULL;
    hc_error error;
    bool ok = (!has(call, OPT_REGION_FILE) || lines_read(&list, call->text[OPT_REGION_FILE])) &&
              succeeded(hc_sample_open(&sample, store, name, &error), &error);

    /* The file's regions come first. All are resolved before any is printed, so a slip gives no output at all. */
    size_t count = list.count + call->operand_count - 1;
    if (ok && !count) say_warning("%s lists no regions", input_label(call->text[OPT_REGION_FILE]));
    request *requests = ok ? allocate(count, sizeof *requests) : NULL;
    ok = requests != NULL;
    for (size_t i = 0; ok && i < count; i++) {
        requests[i].text = i < list.count ? trimmed(list.at[i]) : call->operands[i - list.count + 1];
        requests[i].index = i;
        ok = locate(sample, requests[i].text, &requests[i].region);
    }
    if (ok) ok = print_all(call, store, sample, requests, count);

    free(requests);
    hc_sample_close(sample);
    lines_free(&list);
    return ok;
}
