#include "printer.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "numbers.h"

#define PIECE_SIZE ((uint64_t)1 << 20)

printer printer_of(const invocation *call, output *out) {
    uint64_t width = has(call, OPT_WIDTH) ? call->number[OPT_WIDTH] : has(call, OPT_BED) ? 0 : DEFAULT_WIDTH;
    return (printer){.sink = output_sink(out), .width = width ? width : UINT64_MAX};
}

static void print(printer *self, const char *text, size_t size) {
    if (!self->failure) self->failure = self->sink.write(self->sink.user, text, size);
}

void print_text(printer *self, const char *text) { print(self, text, strlen(text)); }

static void end_line(printer *self) {
    if (self->column) print(self, "\n", 1);
    self->column = 0;
}

static void turn_around(char *scores, size_t count) {
    for (size_t i = 0; i < count / 2; i++) {
        char first = scores[i];
        scores[i] = scores[count - 1 - i];
        scores[count - 1 - i] = first;
    }
}

static void print_wrapped(printer *self, char *residues, size_t count, bool reverse) {
    if (reverse && self->scores) turn_around(residues, count);
    if (reverse && !self->scores) hc_reverse_complement(residues, count);
    for (size_t size; count; residues += size, count -= size) {
        size = smaller(count, self->width - self->column);
        print(self, residues, size);
        self->column += size;
        if (self->column == self->width) end_line(self);
    }
}

void print_residues(printer *self, char *residues, size_t count, bool reverse) {
    print_wrapped(self, residues, count, reverse);
    end_line(self);
}

hc_status print_region(printer *self, hc_sample *sample, const hc_region *region, bool reverse, hc_error *error) {
    uint64_t whole = region->end - region->start;
    char *residues = malloc(smaller(whole, PIECE_SIZE) + 1);
    if (!residues) return fail_memory(error);
    hc_status status = HC_OK;
    for (uint64_t done = 0, size; done < whole && status == HC_OK && !self->failure; done += size) {
        size = smaller(whole - done, PIECE_SIZE);
        uint64_t start = reverse ? region->end - done - size : region->start + done;
        hc_region piece = {region->record, start, start + size, false};
        status = self->scores ? hc_sample_fetch_qualities(sample, &piece, residues, error)
                              : hc_sample_fetch(sample, &piece, residues, error);
        if (status == HC_OK) print_wrapped(self, residues, size, reverse);
    }
    if (status == HC_OK) end_line(self);
    free(residues);
    return status;
}

void warn_if_clipped(const hc_sample *sample, const char *text, const hc_region *region) {
    if (region->clipped)
        say_warning("region '%s' %s its record, which runs from 1 to %" PRIu64, text,
                    region->start == region->end ? "starts outside" : "is cut at the end of",
                    hc_sample_record(sample, region->record).length);
}

bool locate(const hc_sample *sample, const char *text, hc_region *region) {
    hc_error error;
    if (!succeeded(hc_sample_locate(sample, text, region, &error), &error)) return false;
    warn_if_clipped(sample, text, region);
    return true;
}
