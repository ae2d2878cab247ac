#include "codecs/lines/model.h"

#include "codecs/lines/numbers.h"
#include "codecs/lines/spelling.h"

/* Later fields share the last column, and are not kept for the next line. */
#define COLUMNS 48
/* A column is restless for this many lines after a surprise. One flag a line speaks for all the others. */
#define RESTLESS_LINES 24
/* A rule takes its number from the record's length, or from one of this many fields back, less one. */
#define SOURCES 16
/* The encoder takes smaller numbers and steps that agree for chance. */
#define LEAST_QUOTED 32
#define LEAST_FOLLOWED 8

/* How a column's next number is foreseen. */
typedef enum { BY_STRIDE, QUOTES, FOLLOWS, FOLLOWS_TWICE } rule_kind;

typedef struct {
    rule_kind kind;
    unsigned source;
} rule;

typedef struct {
    rule rule;
    uint64_t stride; /* the last step that came twice in a row */
    uint64_t step;
    unsigned restless;
    unsigned history; /* a bit for each of the last two fields that was a surprise */
    hc_node surprise[4][2], any_surprise;
    hc_node alike[2], moves, new_rule, agrees[4];
    hc_numbers numbers;
} column;

typedef struct {
    hc_buffer text;
    hc_field fields[COLUMNS];
    size_t count;
    uint64_t length;
} parsed_line;

struct hc_line_model {
    parsed_line lines[2], *before, *now;
    bool was_calm;
    hc_node calm[2], calm_surprise, any_alike, any_move, any_new_rule;
    hc_speller speller;
    size_t ready; /* columns are cleared as they are first needed */
    column columns[COLUMNS];
};

static column *column_at(hc_line_model *model, size_t index) {
    index = hc_min(index, COLUMNS - 1);
    if (index == model->ready) memset(&model->columns[model->ready++], 0, sizeof(column));
    return &model->columns[index];
}

static void keep_field(parsed_line *line, size_t index, const hc_field *field) {
    if (index < COLUMNS) line->fields[line->count++] = *field;
}

hc_line_model *hc_line_model_create(hc_bytes primer) {
    hc_line_model *model = malloc(sizeof *model);
    if (!model) return NULL;
    memset(model, 0, offsetof(hc_line_model, columns));
    model->before = &model->lines[0];
    model->now = &model->lines[1];
    hc_buffer_append(&model->before->text, primer.data, primer.size);
    if (model->before->text.failed) {
        hc_line_model_free(model);
        return NULL;
    }
    for (size_t index = 0, at = 0; primer.size && at <= primer.size; index++) {
        hc_field field = hc_field_at(primer, at);
        column *own = column_at(model, index);
        if (field.digits) hc_numbers_see(&own->numbers, &field);
        for (size_t place = 0; place <= (size_t)field.word + (field.digits > 0); place++)
            hc_speller_see(&model->speller, hc_field_symbol(&field, primer.data, place));
        keep_field(model->before, index, &field);
        at = hc_field_after(&field);
    }
    return model;
}

void hc_line_model_free(hc_line_model *model) {
    if (!model) return;
    for (size_t i = 0; i < HC_COUNT_OF(model->lines); i++) hc_buffer_free(&model->lines[i].text);
    free(model);
}

/* The number that a rule gives for the field after those of `now`. */
static uint64_t foreseen_value(const hc_line_model *model, rule by, uint64_t stride, const hc_field *above) {
    const parsed_line *now = model->now;
    if (by.kind == BY_STRIDE) return above->value + stride;
    hc_field source = {.value = now->length, .step = now->length - model->before->length};
    if (by.source) source = by.source <= now->count ? now->fields[now->count - by.source] : (hc_field){0};
    return by.kind == QUOTES ? source.value : above->value + source.step * (by.kind == FOLLOWS ? 1 : 2);
}

/* `above` with the number that a rule gives, padded with zeros if that was. */
static hc_field foreseen(const hc_line_model *model, rule by, uint64_t stride, const hc_field *above) {
    hc_field field = *above;
    uint64_t value = above->digits ? foreseen_value(model, by, stride, above) : 0;
    if (value == above->value || value >= hc_powers_of_ten[HC_MOST_DIGITS]) return field;
    bool padded = above->digits > 1 && above->value < hc_powers_of_ten[above->digits - 1];
    while (!padded && field.digits > 1 && value < hc_powers_of_ten[field.digits - 1]) field.digits--;
    while (value >= hc_powers_of_ten[field.digits]) field.digits++;
    field.value = value;
    return field;
}

static bool same_number(const hc_field *a, const hc_field *b) { return a->value == b->value && a->digits == b->digits; }

static bool is_as_foreseen(const hc_line_model *model, const hc_field *field, hc_bytes text, const hc_field *expected) {
    return same_number(field, expected) && hc_fields_alike(field, text.data, expected, model->before->text.data);
}

/* For the encoder: whether the line has the fields of the one before, and only restless columns hold surprises. */
static bool is_calm(hc_line_model *model, hc_bytes text) {
    const parsed_line *before = model->before;
    bool calm = true, ended = false;
    for (size_t index = 0, at = 0; calm && !ended && index < before->count; index++) {
        const column *own = &model->columns[index];
        const hc_field *above = &before->fields[index];
        hc_field field = hc_field_at(text, at), expected = foreseen(model, own->rule, own->stride, above);
        calm = own->restless || is_as_foreseen(model, &field, text, &expected);
        field.step = field.value - above->value;
        keep_field(model->now, index, &field);
        ended = field.end == HC_SYMBOL_END;
        at = hc_field_after(&field);
    }
    model->now->count = 0;
    return calm;
}

/* For the encoder: a rule that gives this number, or BY_STRIDE. */
static rule find_rule(const hc_line_model *model, const hc_field *field, const hc_field *above) {
    bool quoted = field->value >= LEAST_QUOTED, followed = hc_absolute(field->value - above->value) >= LEAST_FOLLOWED;
    for (rule_kind kind = quoted ? QUOTES : FOLLOWS; followed && kind <= FOLLOWS_TWICE; kind++) {
        for (rule by = {kind, 0}; by.source < SOURCES && by.source <= model->now->count; by.source++) {
            if (foreseen_value(model, by, 0, above) != field->value) continue;
            hc_field given = foreseen(model, by, 0, above);
            if (same_number(&given, field)) return by;
        }
    }
    return (rule){BY_STRIDE, 0};
}

/* The number of a field that is otherwise like `above`. */
static bool code_number(hc_coder *coder, hc_line_model *model, column *own, const hc_field *above, hc_field *field) {
    rule by = coder->decoding ? own->rule : find_rule(model, field, above);
    if (!hc_code_child(coder, &own->new_rule, &model->any_new_rule, by.kind != BY_STRIDE))
        return hc_numbers_code(coder, &own->numbers, field);
    own->rule.kind = (rule_kind)(QUOTES + hc_code_uniform(coder, 3, by.kind - QUOTES));
    own->rule.source = hc_code_uniform(coder, SOURCES, by.source);
    hc_field given = foreseen(model, own->rule, 0, above);
    field->value = given.value;
    field->digits = given.digits;
    return true;
}

/* These three append to the line being decoded, which the encoder has already. */
static bool put_byte(const hc_coder *coder, hc_buffer *text, size_t limit, unsigned byte) {
    if (!coder->decoding) return true;
    hc_buffer_put_byte(text, (uint8_t)byte);
    return text->size <= limit && !text->failed;
}

static bool put_word(const hc_coder *coder, hc_line_model *model, const hc_field *from, hc_field *field) {
    const uint8_t *before = model->before->text.data;
    field->word = from->word;
    field->end = from->end;
    if (coder->decoding && from->word) hc_buffer_append(&model->now->text, before + from->start, from->word);
    for (size_t i = from->word - hc_min(from->word, 2); i < from->word; i++)
        hc_speller_pass(&model->speller, before[from->start + i]);
    if (from->digits) hc_speller_pass(&model->speller, HC_SYMBOL_NUMBER);
    hc_speller_pass(&model->speller, from->end);
    return !model->now->text.failed;
}

static bool put_number_and_end(const hc_coder *coder, hc_buffer *text, size_t limit, const hc_field *field) {
    if (!coder->decoding) return true;
    if (!hc_buffer_reserve(text, HC_MOST_DIGITS + 1)) return false;
    uint64_t value = field->value;
    for (size_t i = field->digits; i--; value /= 10) text->data[text->size + i] = (uint8_t)('0' + value % 10);
    text->size += field->digits;
    if (field->end != HC_SYMBOL_END) text->data[text->size++] = (uint8_t)field->end;
    return text->size <= limit;
}

static bool spell_field(hc_coder *coder, hc_line_model *model, column *own, const hc_field *above, size_t limit,
                        hc_field *field) {
    const hc_field known = *field;
    field->word = field->digits = 0;
    for (size_t place = 0;; place++) {
        unsigned hint = above ? hc_field_symbol(above, model->before->text.data, place) : HC_NO_SYMBOL;
        unsigned symbol = coder->decoding ? 0 : hc_field_symbol(&known, model->now->text.data, place);
        symbol = hc_spell(coder, &model->speller, hint, &own->agrees[hc_min(place, 3)], symbol);
        if (symbol != hint) above = NULL;
        if (symbol != HC_SYMBOL_NUMBER && !hc_is_word_symbol(symbol)) {
            field->end = (uint16_t)symbol;
            return true;
        }
        if (field->digits) return false;
        if (symbol == HC_SYMBOL_NUMBER) {
            field->digits = known.digits;
            if (!hc_numbers_code(coder, &own->numbers, field)) return false;
        } else {
            field->word++;
            if (!put_byte(coder, &model->now->text, limit, symbol)) return false;
        }
    }
}

/* For the encoder: the first field of the line before with the same word, if that is worth naming, or their count. */
static size_t find_word(const hc_line_model *model, const hc_field *field) {
    const parsed_line *before = model->before;
    size_t index = field->word > 1 ? 0 : before->count;
    while (index < before->count &&
           !hc_fields_alike(field, model->now->text.data, &before->fields[index], before->text.data))
        index++;
    return index;
}

/* A field that is not as foreseen. *place is the field of the line before that it stands under, and may move. */
static bool code_surprise(hc_coder *coder, hc_line_model *model, column *own, bool calm, size_t *place, size_t limit,
                          hc_field *field) {
    const parsed_line *before = model->before;
    const hc_field *above = *place < before->count ? &before->fields[*place] : NULL;
    if (above && above->digits) {
        bool alike = !coder->decoding && hc_fields_alike(field, model->now->text.data, above, before->text.data);
        if (hc_code_child(coder, &own->alike[own->history & 1], &model->any_alike, alike))
            return put_word(coder, model, above, field) && code_number(coder, model, own, above, field);
    }
    size_t found = coder->decoding || calm ? 0 : find_word(model, field);
    if (calm || !before->count || !hc_code_child(coder, &own->moves, &model->any_move, found < before->count))
        return spell_field(coder, model, own, above, limit, field);
    *place = hc_code_uniform(coder, (unsigned)before->count, (unsigned)found);
    above = &before->fields[*place];
    return put_word(coder, model, above, field) && (!above->digits || hc_numbers_code(coder, &own->numbers, field));
}

static void learn_field(column *own, const hc_field *field, bool surprise) {
    own->history = (2 * own->history + surprise) & 3;
    if (!field->digits) return;
    if (field->step == own->step) {
        own->stride = field->step;
        if (surprise) own->rule = (rule){BY_STRIDE, 0};
    }
    own->step = field->step;
    hc_numbers_see(&own->numbers, field);
}

static bool code_field(hc_coder *coder, hc_line_model *model, column *own, bool calm, size_t *place, size_t limit,
                       hc_field *field) {
    const parsed_line *before = model->before;
    bool surprise = true, sound = true;
    if (*place < before->count) {
        const hc_field *above = &before->fields[*place];
        hc_field expected = foreseen(model, own->rule, own->stride, above);
        surprise = false;
        if (own->restless || !calm) {
            surprise = !coder->decoding && !is_as_foreseen(model, field, hc_buffer_bytes(&model->now->text), &expected);
            hc_node *node = &own->surprise[own->history][above->value % 10 == 9];
            surprise = own->restless ? hc_code_child(coder, node, &own->any_surprise, surprise)
                                     : hc_code_flag(coder, &model->calm_surprise, surprise);
        }
        if (!surprise) {
            field->value = expected.value;
            field->digits = expected.digits;
            sound = put_word(coder, model, above, field);
        }
    }
    if (surprise) sound = code_surprise(coder, model, own, calm, place, limit, field);
    if (!sound) return false;
    field->step = field->value - (*place < before->count ? before->fields[*place].value : 0);
    own->restless = surprise && before->count ? RESTLESS_LINES : own->restless - (own->restless > 0);
    learn_field(own, field, surprise);
    return put_number_and_end(coder, &model->now->text, limit, field);
}

hc_status hc_code_line(hc_coder *coder, hc_line_model *model, uint64_t length, size_t limit, hc_bytes *line,
                       hc_error *error) {
    parsed_line *now = model->now;
    now->text.size = now->count = 0;
    now->length = length;
    if (!coder->decoding) hc_buffer_append(&now->text, line->data, line->size);
    HC_TRY(hc_buffer_status(&now->text, error));
    bool calm = model->before->count &&
                hc_code_flag(coder, &model->calm[model->was_calm], !coder->decoding && is_calm(model, *line));
    model->was_calm = calm;

    hc_field field = {0};
    for (size_t index = 0, place = 0, at = 0; field.end != HC_SYMBOL_END; index++, place++) {
        field = coder->decoding ? (hc_field){.start = (uint32_t)at} : hc_field_at(*line, at);
        if (!code_field(coder, model, column_at(model, index), calm, &place, limit, &field))
            return now->text.failed ? hc_fail_memory(error) : hc_fail_damaged(error, "line of text");
        keep_field(now, index, &field);
        at = hc_field_after(&field);
    }
    *line = hc_buffer_bytes(&now->text);
    model->now = model->before;
    model->before = now;
    return HC_OK;
}
