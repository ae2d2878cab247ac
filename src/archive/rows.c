#include "archive/rows.h"

#include "archive/tally.h"
#include "codecs/magnitude.h"

/* For numbers that recur, or else lie near the last. */
typedef struct {
    uint64_t last;
    hc_tally tally;
    hc_difference difference;
} near_column;

/* For numbers that are often the last again, and otherwise have little to do with it. */
typedef struct {
    hc_node changes;
    hc_magnitude magnitude;
} steady_column;

enum { FLAGS, REFERENCE, DONORS, RECORDS, MANIFEST_SIZE, POOLED, STEADY_COLUMNS };

typedef struct {
    bool changed;
    hc_node changes[2], new_width;
    steady_column steady[STEADY_COLUMNS];
    near_column residues, rest, body_size;
    hc_difference part_size;
    hc_magnitude lane_size;
} row_model;

/* The width at which one record's lines would have the line feeds that the file's size leaves room for. */
static uint8_t guess_line_width(const hc_item *item) {
    uint64_t spare = item->size - item->residues, header = item->title_size + 1;
    if (item->records != 1 || spare <= header) return 0;
    uint64_t width = hc_divide_up(item->residues, spare - header);
    return width <= UINT8_MAX ? (uint8_t)width : 0;
}

hc_row hc_row_of(const hc_item *item) {
    return (hc_row){.flags = hc_item_flags(item),
                    .reference = item->reference,
                    .donors = item->donors,
                    .records = item->records,
                    .manifest_size = item->manifest_size,
                    .residues = item->residues,
                    .size = item->size,
                    .pooled = item->pooled,
                    .part_size = item->part_size,
                    .lane_size = item->lane_size,
                    .body_size = hc_item_body_size(item),
                    .line_width = guess_line_width(item),
                    .is_reference = item->kind == HC_KIND_REFERENCE};
}

bool hc_row_to_item(const hc_row *row, uint64_t id, hc_item *item) {
    hc_item_clear(item);
    item->id = id;
    item->reference = row->reference;
    item->donors = (unsigned)row->donors;
    item->records = row->records;
    item->manifest_size = row->manifest_size;
    item->residues = row->residues;
    item->size = row->size;
    item->pooled = row->pooled;
    item->part_size = row->part_size;
    item->lane_size = row->lane_size;
    item->stored_size = hc_row_stored_size(row);
    return hc_item_set_flags(item, row->flags) && !item->legacy && row->donors <= UINT8_MAX && hc_item_is_sound(item);
}

static uint64_t code_near(hc_coder *coder, near_column *column, uint64_t value) {
    if (!hc_tally_code(coder, &column->tally, &value)) {
        value = column->last + hc_code_difference(coder, &column->difference, value - column->last);
        hc_tally_add(&column->tally, value);
    }
    return column->last = value;
}

static void code_steady(hc_coder *coder, row_model *model, const hc_row *last, hc_row *row) {
    uint64_t *values[] = {&row->flags, &row->reference, &row->donors, &row->records, &row->manifest_size, &row->pooled};
    const uint64_t before[] = {last->flags,   last->reference,     last->donors,
                               last->records, last->manifest_size, last->pooled};
    bool changed = false;
    for (size_t i = 0; !coder->decoding && i < STEADY_COLUMNS; i++) changed |= *values[i] != before[i];
    changed = model->changed = hc_code_flag(coder, &model->changes[model->changed], changed);
    for (size_t i = 0; i < STEADY_COLUMNS; i++) {
        steady_column *column = &model->steady[i];
        bool differs = changed && hc_code_flag(coder, &column->changes, *values[i] != before[i]);
        *values[i] = differs ? hc_code_magnitude(coder, &column->magnitude, *values[i]) : before[i];
    }
}

static void code_size(hc_coder *coder, row_model *model, const hc_row *last, hc_row *row) {
    bool differs = hc_code_flag(coder, &model->new_width, row->line_width != last->line_width);
    row->line_width = differs ? (uint8_t)hc_code_uniform(coder, 256, row->line_width) : last->line_width;
    uint64_t known = row->residues + (row->line_width ? hc_divide_up(row->residues, row->line_width) : 0);
    row->size = known + code_near(coder, &model->rest, row->size - known);
}

static void code_row(hc_coder *coder, row_model *model, const hc_row *last, hc_row *row) {
    code_steady(coder, model, last, row);
    row->residues = code_near(coder, &model->residues, row->residues);
    code_size(coder, model, last, row);
    row->body_size = code_near(coder, &model->body_size, row->body_size);
    if (!row->reference) return;
    uint64_t packed = row->pooled / 4;
    row->part_size = packed + hc_code_difference(coder, &model->part_size, row->part_size - packed);
    row->lane_size = hc_code_magnitude(coder, &model->lane_size, row->lane_size);
}

bool hc_rows_code(hc_coder *coder, hc_row *rows, size_t count) {
    static const hc_row none = {0};
    row_model *model = calloc(1, sizeof *model);
    if (!model) return false;
    for (size_t i = 0; i < count; i++) code_row(coder, model, i ? &rows[i - 1] : &none, &rows[i]);
    free(model);
    return true;
}
