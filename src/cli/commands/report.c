#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "output.h"
#include "report.h"
#include "store.h"

/* A sample is compared with this many on either side, since cost falls as a cohort grows. */
#define NEIGHBOURS 10
#define FEWEST_NEIGHBOURS 3

static stored_part part_of(const hc_stream_size *stream) {
    if (!strcmp(stream->stream, "nuc")) return strcmp(stream->codec, "model") ? PART_NEW : PART_DIFFERENCES;
    if (!strcmp(stream->stream, "literals")) return PART_NEW;
    if (!strcmp(stream->stream, "qual")) return PART_QUALITIES;
    return !strcmp(stream->stream, "case") || !strcmp(stream->stream, "extra") ? PART_MARKS : PART_LAYOUT;
}

static bool describe(hc_store *store, report_row *row) {
    hc_details *details;
    hc_error error;
    if (!succeeded(hc_describe(store, row->entry->name, &details, &error), &error)) return false;
    row->residues = details->residues;
    for (size_t i = 0; i < details->stream_count; i++)
        row->parts[part_of(&details->streams[i])] += details->streams[i].stored_size;
    free(details);
    return true;
}

static int compare_numbers(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_numbers);
    return values[count / 2];
}

/* The first sample of a reference pays for all that its relatives share, so it is held to no usual cost. */
static void compare_with_neighbours(report_row *rows, size_t count, size_t own) {
    double costs[2 * NEIGHBOURS], lengths[2 * NEIGHBOURS];
    const char *reference = rows[own].entry->reference;
    size_t found = 0, earlier = 0;
    for (int side = 0; side < 2 && reference; side++) {
        earlier = found;
        for (size_t i = side ? own + 1 : own - 1; i < count && found < earlier + NEIGHBOURS; i = side ? i + 1 : i - 1) {
            if (!rows[i].entry->reference || strcmp(rows[i].entry->reference, reference) != 0 || !rows[i].residues)
                continue;
            costs[found] = (double)rows[i].entry->stored_size / (double)rows[i].residues;
            lengths[found++] = (double)rows[i].residues;
        }
    }
    if (found < FEWEST_NEIGHBOURS) return;
    rows[own].usual_length = median(lengths, found);
    if (earlier) rows[own].usual_cost = median(costs, earlier < NEIGHBOURS ? earlier : found);
}

static bool write_report(const invocation *call, const report *facts) {
    char *text = NULL;
    size_t size = 0;
    FILE *page = open_memstream(&text, &size);
    if (page) write_page(page, facts);
    bool ok = page && !ferror(page);
    if (page) ok &= fclose(page) == 0;
    if (!ok) say_error("out of memory");
    output out;
    ok = ok && output_open(&out, call->text[OPT_OUTPUT], (output_rules){.force = has(call, OPT_FORCE)});
    if (ok) {
        hc_output sink = output_sink(&out);
        hc_error error;
        (void)sink.write(sink.user, text, size);
        ok = output_close(&out, HC_OK, &error);
    }
    free(text);
    return ok;
}

static bool is_price(const char *text) {
    size_t whole = strspn(text, "0123456789"),
           fraction = text[whole] == '.' ? 1 + strspn(text + whole + 1, "0123456789") : 0;
    return whole && fraction != 1 && !text[whole + fraction];
}

int run_report(const invocation *call) {
    if (!has(call, OPT_OUTPUT)) return usage_error(call->command, "report needs -o FILE.html");
    if (has(call, OPT_PRICE) && !is_price(call->text[OPT_PRICE]))
        return usage_error(call->command, "--price takes a number such as 276.50, not '%s'", call->text[OPT_PRICE]);
    const char *path = has(call, OPT_FILE) ? call->text[OPT_FILE] : store_path(call), *slash = strrchr(path, '/');
    report facts = {.title = slash && slash[1] ? slash + 1 : path,
                    .price = call->text[OPT_PRICE],
                    .copies = has(call, OPT_COPIES) ? call->number[OPT_COPIES] : 1};
    hc_store *store = open_store(call, HC_OPEN_READ);
    hc_entry *entries = NULL;
    hc_error error;
    bool ok = store && succeeded(hc_list(store, &entries, &facts.count, &error), &error) &&
              succeeded(hc_summarize(store, &facts.summary, &error), &error);
    report_row *rows = ok ? allocate(facts.count, sizeof *rows) : NULL;
    ok = (facts.rows = rows) != NULL;
    for (size_t i = 0; ok && i < facts.count; i++) {
        rows[i].entry = &entries[i];
        ok = describe(store, &rows[i]);
    }
    for (size_t i = 0; ok && i < facts.count; i++) compare_with_neighbours(rows, facts.count, i);
    ok = ok && write_report(call, &facts);
    free(rows);
    free(entries);
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
