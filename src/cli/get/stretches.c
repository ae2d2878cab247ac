#include "get/stretches.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "numbers.h"

#define BATCH_RESIDUES ((size_t)96 << 20)
/* A region this long goes by itself. */
#define LONG_REGION ((size_t)4 << 20)

static size_t batched_size(const stretch *s) {
    return s->region.end - s->region.start < LONG_REGION ? s->region.end - s->region.start : 0;
}

static int by_place(const void *left, const void *right) {
    const hc_region *a = &((const stretch *)left)->region, *b = &((const stretch *)right)->region;
    return a->record != b->record ? order_of(a->record, b->record) : order_of(a->start, b->start);
}

static int by_request(const void *left, const void *right) {
    const request *a = ((const stretch *)left)->asked, *b = ((const stretch *)right)->asked;
    return (a > b) - (a < b);
}

static void print_header(stretch_printer *self, const hc_sample *sample, const stretch *s) {
    printer *to = &self->printer;
    const char *record = self->sample ? hc_sample_record(sample, s->region.record).name : NULL;
    print_text(to, self->fastq ? "@" : ">");
    if (record && !strchr(record, '#') && strcmp(record, self->sample) != 0) {
        print_text(to, self->sample);
        print_text(to, "#");
    }
    print_text(to, s->asked->text);
    if (s->asked->strand) {
        char range[64];
        (void)snprintf(range, sizeof range, ":%" PRIu64 "-%" PRIu64 "(", s->region.start, s->region.end);
        print_text(to, range);
        print_text(to, s->asked->strand);
    }
    print_text(to, s->asked->strand ? ")\n" : self->reverse ? "/rc\n" : "\n");
}

static hc_status print_part(stretch_printer *self, hc_sample *sample, const stretch *s, char *fetched, bool scores,
                            hc_error *error) {
    printer *to = &self->printer;
    bool reverse = s->asked->strand ? strcmp(s->asked->strand, "-") == 0 : self->reverse;
    to->scores = scores;
    if (!batched_size(s)) return print_region(to, sample, &s->region, reverse, error);
    print_residues(to, fetched + s->offset, batched_size(s), reverse);
    return HC_OK;
}

static hc_status print_batch(stretch_printer *self, hc_sample *sample, stretch *batch, size_t count, size_t size,
                             hc_error *error) {
    char *residues = malloc(size * (1U + self->fastq) + 1);
    if (!residues) return fail_memory(error);
    char *scores = residues + size;
    hc_status status = HC_OK;
    qsort(batch, count, sizeof *batch, by_place);
    for (const stretch *s = batch; s < batch + count && status == HC_OK; s++) {
        if (!batched_size(s)) continue;
        status = hc_sample_fetch(sample, &s->region, residues + s->offset, error);
        if (status == HC_OK && self->fastq)
            status = hc_sample_fetch_qualities(sample, &s->region, scores + s->offset, error);
    }
    qsort(batch, count, sizeof *batch, by_request);
    for (const stretch *s = batch; s < batch + count && status == HC_OK && !self->printer.failure; s++) {
        print_header(self, sample, s);
        status = print_part(self, sample, s, residues, false, error);
        if (status != HC_OK || !self->fastq) continue;
        print_text(&self->printer, "+\n");
        status = print_part(self, sample, s, scores, true, error);
    }
    free(residues);
    return status;
}

hc_status print_stretches(stretch_printer *self, hc_sample *sample, stretch *all, size_t count, hc_error *error) {
    hc_status status = HC_OK;
    for (size_t first = 0, end = 0; first < count && status == HC_OK && !self->printer.failure; first = end) {
        size_t size = 0;
        for (; end < count && size < BATCH_RESIDUES; end++) {
            all[end].offset = size;
            size += batched_size(&all[end]);
        }
        status = print_batch(self, sample, all + first, end - first, size, error);
    }
    return status;
}
