#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "report/report.h"

/* A sample is compared with this many on either side, since cost falls as a cohort grows. */
#define NEIGHBOURS 10
#define FEWEST_NEIGHBOURS 3

static stored_part part_of(const hc_stream_size *stream) {
    if (!strcmp(stream->stream, "nuc"))
        return !strcmp(stream->codec, "lane") || !strcmp(stream->codec, "model") ? PART_DIFFERENCES : PART_NEW;
    if (!strcmp(stream->stream, "literals")) return PART_NEW;
    if (!strcmp(stream->stream, "qual")) return PART_QUALITIES;
    return !strcmp(stream->stream, "case") || !strcmp(stream->stream, "extra") ? PART_MARKS : PART_LAYOUT;
}

static hc_status describe(hc_store *store, report_row *row, hc_error *error) {
    hc_details *details;
    hc_status status = hc_describe(store, row->entry->name, &details, error);
    if (status != HC_OK) return status;
    row->residues = details->residues;
    for (size_t i = 0; i < details->stream_count; i++)
        row->parts[part_of(&details->streams[i])] += details->streams[i].stored_size;
    free(details);
    return HC_OK;
}

static int compare_numbers(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_numbers);
    return values[count / 2];
}

typedef struct {
    double costs[2 * NEIGHBOURS], lengths[2 * NEIGHBOURS];
    size_t count;
} neighbours;

static void add_if_relative(neighbours *found, const report_row *row, const char *reference) {
    if (!row->entry->reference || strcmp(row->entry->reference, reference) != 0 || !row->residues) return;
    found->costs[found->count] = (double)row->entry->stored_size / (double)row->residues;
    found->lengths[found->count++] = (double)row->residues;
}

/* The first sample of a reference pays for all that its relatives share, so it is held to no usual cost. One with
 * fewer than NEIGHBOURS before it is held to the cost of those alone, since later ones are cheaper. */
static void compare_with_neighbours(report_row *rows, size_t count, size_t own) {
    const char *reference = rows[own].entry->reference;
    neighbours found = {.count = 0};
    if (!reference) return;
    for (size_t i = own; i > 0 && found.count < NEIGHBOURS; i--) add_if_relative(&found, &rows[i - 1], reference);
    size_t earlier = found.count;
    for (size_t i = own + 1; i < count && found.count < earlier + NEIGHBOURS; i++)
        add_if_relative(&found, &rows[i], reference);
    if (found.count < FEWEST_NEIGHBOURS) return;
    rows[own].usual_length = median(found.lengths, found.count);
    if (earlier) rows[own].usual_cost = median(found.costs, earlier < NEIGHBOURS ? earlier : found.count);
}

static hc_status write_to_memory(const report *facts, char **text, size_t *size, hc_error *error) {
    FILE *page = open_memstream(text, size);
    if (page) write_page(page, facts);
    bool ok = page && !ferror(page);
    if (page) ok &= fclose(page) == 0;
    return ok ? HC_OK : fail_memory(error);
}

hc_status make_report(hc_store *store, report facts, char **text, size_t *size, hc_error *error) {
    hc_entry *entries = NULL;
    report_row *rows = NULL;
    *text = NULL;
    hc_status status = hc_list(store, &entries, &facts.count, error);
    if (status == HC_OK) status = hc_summarize(store, &facts.summary, error);
    if (status == HC_OK && !(facts.rows = rows = calloc(facts.count + 1, sizeof *rows))) status = fail_memory(error);
    for (size_t i = 0; status == HC_OK && i < facts.count; i++) {
        rows[i].entry = &entries[i];
        status = describe(store, &rows[i], error);
    }
    for (size_t i = 0; status == HC_OK && i < facts.count; i++) compare_with_neighbours(rows, facts.count, i);
    if (status == HC_OK) status = write_to_memory(&facts, text, size, error);
    free(rows);
    free(entries);
    return status;
}
