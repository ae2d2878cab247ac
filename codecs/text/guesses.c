#include "codecs/text/guesses.h"

/* A match starts from this many equal bytes: fewer finds repeats sooner, and more false ones. */
#define SHORTEST_MATCH 4
#define LONGEST_CHECK 32
#define MOST_TABLE_BITS 18

static bool is_digit(unsigned byte) { return byte - '0' < 10; }
static bool is_letter(unsigned byte) { return (byte | 0x20) - 'a' < 26; }

bool hc_guesser_start(hc_guesser *guesser, const uint8_t *text, size_t capacity) {
    *guesser = (hc_guesser){.bytes = {HC_NO_GUESS, HC_NO_GUESS, HC_NO_GUESS}, .text = text};
    guesser->table_bits = (unsigned)hc_min(hc_bit_width(capacity) + 1, MOST_TABLE_BITS);
    guesser->table = calloc((size_t)1 << guesser->table_bits, sizeof *guesser->table);
    return guesser->table != NULL;
}

void hc_guesser_free(hc_guesser *guesser) { free(guesser->table); }

/* A match outlives a wrong byte, until the table offers a longer one. */
static void follow_match(hc_guesser *guesser) {
    const uint8_t *text = guesser->text;
    uint32_t size = guesser->size;
    guesser->match_length = guesser->hits[HC_GUESS_MATCH] & 1 ? guesser->match_length + 1 : 0;
    if (guesser->match) guesser->match++;
    if (size < SHORTEST_MATCH) return;

    uint32_t *slot =
        &guesser->table[hc_load32(text + size - SHORTEST_MATCH) * 0x9E3779B1U >> (32 - guesser->table_bits)];
    uint32_t found = *slot, length = 0;
    *slot = size;
    if (found == guesser->match || guesser->match_length >= LONGEST_CHECK) return;
    while (length < LONGEST_CHECK && length < found && text[found - 1 - length] == text[size - 1 - length]) length++;
    if (length >= SHORTEST_MATCH && length >= guesser->match_length) {
        guesser->match = found;
        guesser->match_length = length;
    }
}

/* Writes out the number above plus its last step, or plus one if it stood still, with at least as many digits. */
static void count_on(hc_guesser *guesser, const hc_text_field *above) {
    guesser->counted_digits = 0;
    if (!above->digits || above->digits > HC_COUNT_DIGITS) return;
    uint64_t value = above->value + (above->step ? above->step : 1);
    while (guesser->counted_digits < HC_COUNT_DIGITS && (value || guesser->counted_digits < above->digits)) {
        guesser->counted[guesser->counted_digits++] = (uint8_t)('0' + value % 10);
        value /= 10;
    }
}

static void open_field(hc_guesser *guesser, unsigned field, uint32_t start) {
    guesser->field = field;
    guesser->fields[field] = (hc_text_field){.start = start};
    guesser->like_above = field < guesser->fields_above;
    guesser->above_at = guesser->like_above ? guesser->above[field].start : guesser->line_start;
    guesser->counted_digits = 0;
    if (guesser->like_above) count_on(guesser, &guesser->above[field]);
}

static void next_field(hc_guesser *guesser, uint32_t start) {
    if (guesser->field + 1 < HC_TEXT_FIELDS) open_field(guesser, guesser->field + 1, start);
}

static void next_line(hc_guesser *guesser) {
    for (unsigned i = 0; i <= guesser->field; i++) {
        hc_text_field field = guesser->fields[i];
        bool rose = i < guesser->fields_above && guesser->above[i].digits && field.value > guesser->above[i].value;
        uint64_t step = rose ? field.value - guesser->above[i].value : 0;
        /* A step is believed unless it is larger than the number it started from. */
        field.step = step <= field.value / 2 + 1 ? step : 0;
        guesser->above[i] = field;
    }
    guesser->fields_above = guesser->field + 1;
    guesser->line_start = guesser->size;
    open_field(guesser, 0, guesser->size);
}

static void follow_fields(hc_guesser *guesser, unsigned byte) {
    uint32_t place = guesser->size - 1;
    hc_text_field *field = &guesser->fields[guesser->field];
    if (place > field->start && (field->digits ? is_letter(byte) : is_digit(byte))) next_field(guesser, place);

    field = &guesser->fields[guesser->field];
    if (is_digit(byte)) {
        field->value = field->value * 10 + (byte - '0');
        field->digits++;
    }
    if (guesser->above_at < guesser->line_start) {
        guesser->like_above &= guesser->text[guesser->above_at] == byte;
        /* Wait at the end of the field above while this one runs longer. */
        unsigned above = guesser->text[guesser->above_at];
        guesser->above_at += above == byte || is_digit(above) || is_letter(above);
    }

    if (byte == '\n') {
        next_line(guesser);
    } else if (!is_digit(byte) && !is_letter(byte)) {
        next_field(guesser, guesser->size);
    }
}

void hc_guesser_advance(hc_guesser *guesser) {
    const uint8_t *text = guesser->text;
    unsigned byte = text[guesser->size++];
    for (unsigned i = 0; i < HC_GUESSES; i++) guesser->hits[i] = guesser->hits[i] << 1 | (guesser->bytes[i] == byte);
    follow_match(guesser);
    follow_fields(guesser, byte);

    const hc_text_field *field = &guesser->fields[guesser->field];
    guesser->offset = guesser->size - field->start;
    guesser->bytes[HC_GUESS_MATCH] = guesser->match ? text[guesser->match] : HC_NO_GUESS;
    guesser->bytes[HC_GUESS_ABOVE] = guesser->above_at < guesser->line_start ? text[guesser->above_at] : HC_NO_GUESS;

    /* Letters do not know that they have ended, so there the count is of the next field's number. */
    if (!guesser->counted_digits && !field->digits && is_digit(guesser->bytes[HC_GUESS_ABOVE]) && guesser->offset &&
        guesser->field + 1 < guesser->fields_above) {
        count_on(guesser, &guesser->above[guesser->field + 1]);
    }
    bool counting = field->digits < guesser->counted_digits;
    guesser->bytes[HC_GUESS_COUNT] =
        counting ? guesser->counted[guesser->counted_digits - 1 - field->digits] : HC_NO_GUESS;
}
