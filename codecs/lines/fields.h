/* A line as fields. A field is a word of letters and digits, perhaps a number, and its end: any other byte, or the end
 * of the line. Digits are a number only where nothing but letters precede them in the field, so that a random code such
 * as 3JB4Y7 stays one word. */
#ifndef CODECS_LINES_FIELDS_H
#define CODECS_LINES_FIELDS_H

#include "base/buffer.h"

#define HC_MOST_DIGITS 18

/* What spells a field, besides bytes. */
enum { HC_SYMBOL_NUMBER = 256, HC_SYMBOL_END, HC_NO_SYMBOL };

typedef struct {
    uint64_t value;
    uint64_t step;   /* the value less that of the field that it was coded against */
    uint32_t start;  /* in the line */
    uint32_t word;   /* its length */
    uint16_t digits; /* with leading zeros; 0 if there is no number */
    uint16_t end;
} hc_field;

/* 10^0 to 10^HC_MOST_DIGITS */
extern const uint64_t hc_powers_of_ten[HC_MOST_DIGITS + 1];

HC_INLINE bool hc_is_digit(unsigned symbol) { return symbol - '0' < 10; }
HC_INLINE bool hc_is_letter(unsigned symbol) { return (symbol | 32) - 'a' < 26; }
HC_INLINE bool hc_is_word_symbol(unsigned symbol) { return hc_is_digit(symbol) || hc_is_letter(symbol); }

/* Where the next field starts. */
HC_INLINE size_t hc_field_after(const hc_field *field) {
    return (size_t)field->start + field->word + field->digits + 1;
}

hc_field hc_field_at(hc_bytes line, size_t start);

/* The symbol at this place in the field's spelling, or HC_NO_SYMBOL past its end. */
HC_INLINE unsigned hc_field_symbol(const hc_field *field, const uint8_t *line, size_t place) {
    if (place < field->word) return line[field->start + place];
    if (field->digits && place == field->word) return HC_SYMBOL_NUMBER;
    return place == (size_t)field->word + (field->digits > 0) ? field->end : HC_NO_SYMBOL;
}

/* Whether two fields differ in their numbers at most. */
HC_INLINE bool hc_fields_alike(const hc_field *a, const uint8_t *line_a, const hc_field *b, const uint8_t *line_b) {
    return a->word == b->word && a->end == b->end && !a->digits == !b->digits &&
           (!a->word || memcmp(line_a + a->start, line_b + b->start, a->word) == 0);
}

#endif
