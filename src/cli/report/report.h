/* The report page: facts.c gathers the figures, page.c writes the HTML, and plots.c its SVG. */
#ifndef CLI_REPORT_REPORT_H
#define CLI_REPORT_REPORT_H

#include <stdio.h>

#include "hecate.h"

typedef enum { PART_DIFFERENCES, PART_NEW, PART_QUALITIES, PART_MARKS, PART_LAYOUT, PART_COUNT } stored_part;

typedef struct {
    const hc_entry *entry;
    uint64_t parts[PART_COUNT]; /* bytes */
    uint64_t residues;
    double usual_cost;   /* bytes a residue of the samples around it that have its reference, or 0 */
    double usual_length; /* and their residues */
} report_row;

typedef struct {
    const char *title;
    hc_summary summary;
    const report_row *rows; /* references too, in the order stored */
    size_t count;
    const char *price; /* a checked number, or NULL */
    uint64_t copies;
} report;

/* Of `facts`, set the title, the price and the copies. Release *text with free(), after a failure too. */
hc_status make_report(hc_store *store, report facts, char **text, size_t *size, hc_error *error);

void write_page(FILE *page, const report *facts);

extern const char *const PART_LABELS[PART_COUNT];

/* `text` as HTML, with control characters and bytes that are not UTF-8 spelled out. */
void write_html(FILE *page, const char *text);
void plot_samples(FILE *page, const report *facts);
void plot_totals(FILE *page, const report *facts);

#endif
