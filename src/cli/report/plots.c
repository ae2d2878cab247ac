#include <inttypes.h>
#include <math.h>

#include "report/report.h"
#include "text.h"

#define LEFT 70.0
#define RIGHT 880.0
#define TOP 10.0
#define BOTTOM 240.0
#define MOST_BARS 200
#define MOST_NAMED_BARS 24
#define LONGEST_LABEL 14
#define MOST_POINTS 400

/* The smallest of 1, 2 or 5 times a power of ten that covers `range` in `most` steps. */
static uint64_t round_step(double range, unsigned most) {
    uint64_t step = 1;
    for (unsigned i = 0; (double)step * most < range; i++) step = i % 3 == 1 ? step / 2 * 5 : step * 2;
    return step;
}

static void write_key(FILE *page, unsigned colour, const char *label) {
    fprintf(page, "<span><span class=\"key c%u\"></span>%s</span> ", colour, label);
}

static void write_grid_line(FILE *page, double y, uint64_t bytes) {
    fprintf(page,
            "<line class=\"grid\" x1=\"%.0f\" x2=\"%.0f\" y1=\"%.1f\" y2=\"%.1f\"/>"
            "<text x=\"%.0f\" y=\"%.1f\" text-anchor=\"end\">%s</text>\n",
            LEFT, RIGHT, y, y, LEFT - 6, y + 4, size_text(bytes).text);
}

static double x_of(double samples, const report *facts) {
    return LEFT + (RIGHT - LEFT) * samples / (double)facts->summary.samples;
}

static void write_sample_axis(FILE *page, const report *facts) {
    uint64_t step = round_step((double)facts->summary.samples, 10);
    for (uint64_t at = 0; at <= facts->summary.samples; at += step)
        fprintf(page, "<text x=\"%.1f\" y=\"%.0f\" text-anchor=\"middle\">%" PRIu64 "</text>\n",
                x_of((double)at, facts), BOTTOM + 16, at);
    fprintf(page, "<text x=\"%.0f\" y=\"%.0f\" text-anchor=\"middle\">samples, in the order stored</text>\n",
            (LEFT + RIGHT) / 2, BOTTOM + 34);
}

typedef struct {
    double parts[PART_COUNT]; /* means */
    double total;
    uint64_t count;
    const char *first_name;
} bar;

static void write_label(FILE *page, const char *name, double x) {
    char label[4 * LONGEST_LABEL + 1];
    size_t size = 0;
    for (size_t letters = 0; name[size] && size + 1 < sizeof label; size++) {
        bool starts_letter = (name[size] & 0xC0) != 0x80; /* in UTF-8 */
        letters += starts_letter;
        if (letters > LONGEST_LABEL) break;
        label[size] = name[size];
    }
    label[size] = '\0';
    fprintf(page, "<text transform=\"translate(%.1f %.0f) rotate(-35)\" text-anchor=\"end\">", x, BOTTOM + 12);
    write_html(page, label);
    fprintf(page, "%s</text>\n", name[size] ? "&hellip;" : "");
}

static void write_bar(FILE *page, const bar *one, double x, double width, double scale) {
    fputs("<g><title>", page);
    write_html(page, one->first_name);
    if (one->count > 1) fprintf(page, " and %" PRIu64 " more, each", one->count - 1);
    fprintf(page, ": %s</title>", size_text((uint64_t)one->total).text);
    double y = BOTTOM;
    for (unsigned part = 0; part < PART_COUNT; part++) {
        y -= one->parts[part] * scale;
        if (one->parts[part] > 0)
            fprintf(page, "<rect class=\"c%u\" x=\"%.2f\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\"/>", part,
                    x + width * 0.08, y, width * 0.84, one->parts[part] * scale);
    }
    fputs("</g>\n", page);
}

void plot_samples(FILE *page, const report *facts) {
    bar bars[MOST_BARS] = {0};
    uint64_t samples = facts->summary.samples, each = (samples + MOST_BARS - 1) / MOST_BARS, seen = 0;
    double highest = 1;
    bool present[PART_COUNT] = {0};
    for (const report_row *row = facts->rows; row < facts->rows + facts->count && seen < samples; row++) {
        if (row->entry->kind != HC_KIND_SAMPLE) continue;
        bar *one = &bars[seen / each];
        if (seen % each == 0)
            *one = (bar){.count = samples - seen < each ? samples - seen : each, .first_name = row->entry->name};
        for (unsigned part = 0; part < PART_COUNT; part++) {
            one->parts[part] += (double)row->parts[part] / (double)one->count;
            present[part] |= row->parts[part] > 0;
        }
        one->total += (double)row->entry->stored_size / (double)one->count;
        if (one->total > highest) highest = one->total;
        seen++;
    }
    fputs("<h2>Bytes for each sample</h2>\n", page);
    if (each > 1) fprintf(page, "<p>Each bar is the mean of %" PRIu64 " samples.</p>\n", each);
    fputs("<p class=\"legend\">", page);
    for (unsigned part = 0; part < PART_COUNT; part++)
        if (present[part]) write_key(page, part, PART_LABELS[part]);
    bool named = samples <= MOST_NAMED_BARS;
    fprintf(page,
            "</p>\n<svg id=\"samples\" role=\"img\" aria-label=\"Bytes for each sample\" viewBox=\"0 0 900 %d\">\n",
            named ? 325 : 280);
    uint64_t step = round_step(highest, 5), top = ((uint64_t)highest + step - 1) / step * step;
    double scale = (BOTTOM - TOP) / (double)top;
    for (uint64_t at = 0; at <= top; at += step) write_grid_line(page, BOTTOM - (double)at * scale, at);
    for (uint64_t i = 0; i * each < seen; i++) {
        double x = x_of((double)(i * each), facts), width = x_of((double)bars[i].count, facts) - LEFT;
        write_bar(page, &bars[i], x, width, scale);
        if (named) write_label(page, bars[i].first_name, x + width / 2);
    }
    if (!named) write_sample_axis(page, facts);
    fputs("</svg>\n", page);
}

/* The samples after which the store, references and all, stays smaller than those samples' files. 0 if it does not. */
static uint64_t break_even(const report *facts) {
    uint64_t stored = 0, original = 0, samples = 0, found = 0;
    for (const report_row *row = facts->rows; row < facts->rows + facts->count; row++) {
        stored += row->entry->stored_size;
        if (row->entry->kind != HC_KIND_SAMPLE) continue;
        original += row->entry->size;
        samples++;
        if (stored >= original) {
            found = 0;
        } else if (!found) {
            found = samples;
        }
    }
    return found;
}

static double decades(double bytes) { return bytes > 1 ? log10(bytes) : 0; }

typedef struct {
    double low, high; /* decades */
} log_axis;

static double y_of(log_axis axis, double bytes) {
    double at = decades(bytes);
    return BOTTOM - (BOTTOM - TOP) * (at < axis.low ? 0 : at - axis.low) / (axis.high - axis.low);
}

static void write_total(FILE *page, const report *facts, log_axis axis, bool stored) {
    uint64_t total = 0, samples = 0, step = facts->summary.samples / MOST_POINTS + 1;
    fprintf(page, "<polyline class=\"c%d\" points=\"", stored ? 0 : 1);
    for (const report_row *row = facts->rows; row < facts->rows + facts->count; row++) {
        bool is_sample = row->entry->kind == HC_KIND_SAMPLE;
        total += stored ? row->entry->stored_size : is_sample ? row->entry->size : 0;
        samples += is_sample;
        if (samples % step == 0 || samples < 20 || samples == facts->summary.samples)
            fprintf(page, "%.1f,%.1f ", x_of((double)samples, facts), y_of(axis, (double)total));
    }
    fputs("\"/>\n", page);
}

void plot_totals(FILE *page, const report *facts) {
    const hc_summary *summary = &facts->summary;
    uint64_t even = break_even(facts), line = 1;
    log_axis axis = {
        floor(decades((double)facts->rows->entry->stored_size)),
        floor(decades((double)(summary->size > summary->stored_size ? summary->size : summary->stored_size))) + 1};
    fputs("<h2>Total size</h2>\n<p id=\"break-even\">The store, references included, ", page);
    if (even) fprintf(page, "is smaller than the samples' own files from sample %" PRIu64 " on.</p>\n", even);
    if (!even) fputs("is not yet smaller than the samples' own files.</p>\n", page);
    fputs("<p class=\"legend\">", page);
    write_key(page, 1, "the samples' files, uncompressed");
    write_key(page, 0, "the store");
    fputs("</p>\n<svg id=\"totals\" role=\"img\" aria-label=\"Total size, on a logarithmic scale\" viewBox=\"0 0 900 "
          "280\">\n",
          page);
    for (int decade = 0; decade <= (int)axis.high; decade++, line *= 10)
        if (decade >= (int)axis.low) write_grid_line(page, y_of(axis, (double)line), line);
    write_total(page, facts, axis, false);
    write_total(page, facts, axis, true);
    if (even) {
        double x = x_of((double)even, facts);
        fprintf(page,
                "<line x1=\"%.1f\" x2=\"%.1f\" y1=\"%.0f\" y2=\"%.0f\" stroke=\"#555\" stroke-dasharray=\"4\"/>"
                "<text x=\"%.1f\" y=\"%.0f\" text-anchor=\"%s\">break-even</text>\n",
                x, x, TOP, BOTTOM, x + (x < RIGHT - 90 ? 5 : -5), BOTTOM - 6, x < RIGHT - 90 ? "start" : "end");
    }
    write_sample_axis(page, facts);
    fputs("</svg>\n", page);
}
