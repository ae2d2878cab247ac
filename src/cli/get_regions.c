/* Regions, printed as `samtools faidx` prints them. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "get.h"
#include "lines.h"
#include "message.h"

#define DEFAULT_WIDTH 60
/* Residues fetched at a time. A smaller piece has more blocks decoded twice, where pieces meet. */
#define LARGEST_PIECE ((uint64_t)16 << 20)

typedef struct {
    const char *text;
    hc_region region;
} request;

typedef struct {
    hc_sample *sample;
    hc_output sink;
    int failure;
    bool reverse;
    uint64_t width;
    uint64_t column;
    char *piece;
} printer;

static uint64_t smaller(uint64_t a, uint64_t b) { return a < b ? a : b; }

static void print(printer *self, const char *text, size_t size) {
    if (!self->failure) self->failure = self->sink.write(self->sink.user, text, size);
}

static void end_line(printer *self) {
    print(self, "\n", 1);
    self->column = 0;
}

static void print_wrapped(printer *self, const char *residues, size_t count) {
    for (size_t size; count; residues += size, count -= size) {
        size = smaller(count, self->width - self->column);
        print(self, residues, size);
        self->column += size;
        if (self->column == self->width) end_line(self);
    }
}

static hc_status print_region(printer *self, const request *wanted, hc_error *error) {
    print(self, ">", 1);
    print(self, wanted->text, strlen(wanted->text));
    if (self->reverse) print(self, "/rc", 3);
    end_line(self);

    const hc_region *region = &wanted->region;
    for (uint64_t done = 0, size; done < region->end - region->start && !self->failure; done += size) {
        size = smaller(region->end - region->start - done, LARGEST_PIECE);
        uint64_t start = self->reverse ? region->end - done - size : region->start + done;
        hc_region piece = {.record = region->record, .start = start, .end = start + size};
        hc_status status = hc_sample_fetch(self->sample, &piece, self->piece, error);
        if (status != HC_OK) return status;
        if (self->reverse) hc_reverse_complement(self->piece, size);
        print_wrapped(self, self->piece, size);
    }
    if (self->column) end_line(self);
    return HC_OK;
}

static bool print_all(const invocation *call, hc_store *store, hc_sample *sample, const request *requests,
                      size_t count) {
    uint64_t longest = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t size = requests[i].region.end - requests[i].region.start;
        if (size > longest) longest = size;
    }
    printer self = {.sample = sample,
                    .reverse = has(call, OPT_REVERSE),
                    .width = has(call, OPT_WIDTH) ? call->number[OPT_WIDTH] : DEFAULT_WIDTH,
                    .piece = allocate(smaller(longest, LARGEST_PIECE), 1)};
    if (self.width == 0) self.width = UINT64_MAX;

    output out;
    bool ok = self.piece && open_sequence_output(&out, call, store);
    if (ok) {
        self.sink = output_sink(&out);
        hc_error error;
        hc_status status = HC_OK;
        for (size_t i = 0; i < count && status == HC_OK && !self.failure; i++)
            status = print_region(&self, &requests[i], &error);
        ok = output_close(&out, status, &error);
    }
    free(self.piece);
    return ok;
}

static const char *trimmed(char *line) {
    size_t size = strlen(line);
    while (size && (line[size - 1] == ' ' || line[size - 1] == '\t')) line[--size] = '\0';
    return line + strspn(line, " \t");
}

static bool locate(const hc_sample *sample, request *wanted) {
    hc_error error;
    if (!succeeded(hc_sample_locate(sample, wanted->text, &wanted->region, &error), &error)) return false;
    if (wanted->region.clipped)
        say_warning("region '%s' %s its record, which runs from 1 to %" PRIu64, wanted->text,
                    wanted->region.start == wanted->region.end ? "starts outside" : "is cut at the end of",
                    hc_sample_record(sample, wanted->region.record).length);
    return true;
}

bool get_regions(const invocation *call, hc_store *store, const char *name) {
    lines list = {0};
    hc_sample *sample = NULL;
    hc_error error;
    bool ok = (!has(call, OPT_REGION_FILE) || lines_read(&list, call->text[OPT_REGION_FILE])) &&
              succeeded(hc_sample_open(&sample, store, name, &error), &error);

    /* The file's regions come first. All are resolved before any is printed, so a slip gives no output at all. */
    size_t count = list.count + call->operand_count - 1;
    request *requests = ok ? allocate(count, sizeof *requests) : NULL;
    ok = requests != NULL;
    for (size_t i = 0; ok && i < count; i++) {
        requests[i].text = i < list.count ? trimmed(list.at[i]) : call->operands[i - list.count + 1];
        ok = locate(sample, &requests[i]);
    }
    if (ok) ok = print_all(call, store, sample, requests, count);

    free(requests);
    if (sample) hc_sample_close(sample);
    lines_free(&list);
    return ok;
}
