#include <inttypes.h>
#include <stdlib.h>

#include "report/report.h"
#include "text.h"

/* An outlier costs this many times the usual and some bytes more, or its length is off by this share. */
#define COST_FACTOR 3
#define COST_MARGIN 200
#define LENGTH_SHARE 0.15
#define MOST_OUTLIERS 25

const char *const PART_LABELS[PART_COUNT] = {"differences", "new sequence", "qualities", "case and gaps",
                                             "headers and layout"};

static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; "
    "script-src 'unsafe-inline'\">\n<style>\n"
    "body{font:15px/1.45 system-ui,sans-serif;color:#222;background:#fff;max-width:900px;margin:2em auto;padding:0 "
    "1em}\n"
    "h1,td:first-child{overflow-wrap:anywhere}h2{font-size:1.15em;margin:1.8em 0 .3em}p{margin:.4em 0}\n"
    "table{border-collapse:collapse}td,th{padding:.25em 1.2em .25em 0;text-align:right;border-bottom:1px solid #ddd}\n"
    "td:first-child,th:first-child,.why{text-align:left}input{width:6em}\n"
    "svg{width:100%;font-size:12px}svg text{fill:#555}.grid{stroke:#e4e4e4}\n"
    ".key{display:inline-block;width:.8em;height:.8em;margin-right:.3em;background:currentColor}\n"
    ".legend>span{margin-right:1.2em;white-space:nowrap}rect{fill:currentColor}\n"
    "polyline{fill:none;stroke:currentColor;stroke-width:2}\n"
    ".c0{color:#0072b2}.c1{color:#e69f00}.c2{color:#cc79a7}.c3{color:#009e73}.c4{color:#999}\n</style>\n";

static const char COST_SCRIPT[] =
    "<script>\nfunction update() {\n"
    "  const each = price.valueAsNumber * copies.valueAsNumber / 1e12;\n"
    "  for (const cell of document.querySelectorAll('[data-bytes]')) {\n"
    "    const cost = each * cell.dataset.bytes;\n"
    "    cell.textContent = isNaN(cost) ? '\\u2013' : cost < 1 ? cost.toPrecision(2) : cost.toFixed(2);\n"
    "  }\n}\nprice.oninput = copies.oninput = update;\n</script>\n";

void write_html(FILE *page, const char *text) {
    char escaped[4 * HC_NAME_MAX + 1] = "";
    FILE *stream = fmemopen(escaped, sizeof escaped - 1, "w");
    if (stream) (void)print_escaped(stream, text, SIZE_MAX);
    if (stream) fclose(stream);
    for (const char *at = escaped; *at; at++) {
        if (*at == '&' || *at == '<' || *at == '>' || *at == '"' || *at == '\'') {
            fprintf(page, "&#%d;", *at);
        } else {
            fputc(*at, page);
        }
    }
}

/* How far out a row lies: above 1 for an outlier. */
static double oddness(const report_row *row, bool *costly) {
    double usual = row->usual_cost * (double)row->residues;
    double cost = usual > 0 ? (double)row->entry->stored_size / (COST_FACTOR * usual + COST_MARGIN) : 0;
    double length = row->usual_length > 0 ? ((double)row->residues / row->usual_length - 1) / LENGTH_SHARE : 0;
    if (length < 0) length = -length;
    *costly = cost >= length;
    return *costly ? cost : length;
}

static int by_oddness(const void *left, const void *right) {
    bool ignored;
    double a = oddness(left, &ignored), b = oddness(right, &ignored);
    return (a < b) - (a > b);
}

static void write_outliers(FILE *page, const report *facts) {
    report_row worst[MOST_OUTLIERS + 1];
    size_t found = 0, kept = 0;
    bool costly;
    for (size_t i = 0; i < facts->count; i++) {
        if (oddness(&facts->rows[i], &costly) <= 1) continue;
        found++;
        worst[kept] = facts->rows[i];
        qsort(worst, kept + 1, sizeof *worst, by_oddness);
        kept += kept < MOST_OUTLIERS;
    }
    fprintf(page,
            "<h2>Outliers</h2>\n<p>%zu sample%s over %d times what samples stored around the same time cost, or "
            "differ%s from them in length by over %.0f%%.%s%s</p>\n",
            found, found == 1 ? " costs" : "s cost", COST_FACTOR, found == 1 ? "s" : "", 100 * LENGTH_SHARE,
            found ? " That can mean a new lineage, contamination, a wrong label or a poor assembly." : "",
            kept < found ? " The furthest out are listed." : "");
    if (kept) fputs("<table id=\"outliers\"><tr><th>sample<th>stored<th>residues<th class=\"why\">why</tr>\n", page);
    for (const report_row *row = worst; row < worst + kept; row++) {
        fputs("<tr><td>", page);
        write_html(page, row->entry->name);
        fprintf(page, "<td>%s<td>%" PRIu64 "<td class=\"why\">", size_text(row->entry->stored_size).text,
                row->residues);
        (void)oddness(row, &costly);
        if (costly)
            fprintf(page, "%.1f times the usual cost</tr>\n",
                    (double)row->entry->stored_size / (row->usual_cost * (double)row->residues));
        if (!costly)
            fprintf(page, "%.0f%% of the usual length</tr>\n", 100 * (double)row->residues / row->usual_length);
    }
    if (kept) fputs("</table>\n", page);
}

static void write_costs(FILE *page, const report *facts) {
    const hc_summary *summary = &facts->summary;
    const struct {
        const char *label;
        uint64_t bytes;
    } rows[] = {{"the original files, uncompressed", summary->size},
                {"this store's data", summary->data_size},
                {"with its cache, which needs no backup", summary->data_size + summary->cache_size}};
    fprintf(page,
            "<h2>Yearly cost</h2>\n<p><label>Price of a terabyte for a year <input id=\"price\" type=\"number\" "
            "min=\"0\" step=\"any\" value=\"%s\"></label> <label>Copies <input id=\"copies\" type=\"number\" min=\"1\" "
            "value=\"%" PRIu64 "\"></label></p>\n<table><tr><th><th>one copy<th>a year, all copies</tr>\n",
            facts->price ? facts->price : "", facts->copies);
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        double cost =
            facts->price ? strtod(facts->price, NULL) * (double)facts->copies * (double)rows[i].bytes / 1e12 : 0;
        fprintf(page, "<tr><td>%s<td>%s<td data-bytes=\"%" PRIu64 "\">", rows[i].label, size_text(rows[i].bytes).text,
                rows[i].bytes);
        if (facts->price) fprintf(page, cost < 1 ? "%.2g</tr>\n" : "%.2f</tr>\n", cost);
        if (!facts->price) fputs("&ndash;</tr>\n", page);
    }
    fprintf(page, "</table>\n%s", COST_SCRIPT);
}

void write_page(FILE *page, const report *facts) {
    const hc_summary *summary = &facts->summary;
    fprintf(page, "%s<title>", HEAD);
    write_html(page, facts->title);
    fputs("</title>\n<h1>", page);
    write_html(page, facts->title);
    fprintf(page, "</h1>\n<p>%" PRIu64 " sample%s and %" PRIu64 " reference%s: %s of files stored in %s (%s).</p>\n",
            summary->samples, plural(summary->samples), summary->references, plural(summary->references),
            size_text(summary->size).text, size_text(summary->stored_size).text,
            ratio_text(summary->size, summary->stored_size).text);
    if (summary->samples) {
        plot_samples(page, facts);
        write_outliers(page, facts);
        plot_totals(page, facts);
    }
    write_costs(page, facts);
    fputs("</html>\n", page);
}
