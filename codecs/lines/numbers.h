/* The numbers of one column of fields, where they are not as expected. */
#ifndef CODECS_LINES_NUMBERS_H
#define CODECS_LINES_NUMBERS_H

#include "codecs/lines/fields.h"
#include "codecs/magnitude.h"

/* Zeroed, it knows nothing. */
typedef struct {
    uint64_t value; /* the last, and its digits */
    unsigned digits;
    bool resized;                        /* the last had other digits than the one before it */
    int saving;                          /* of late, by differences over plain digits */
    uint64_t latest[HC_MOST_DIGITS + 1]; /* by digits */
    hc_node resizes[8][2], any_resize, sizes[32];
    hc_node leading[3][16], any_leading[16];
    hc_magnitude halves[2]; /* of differences, by whether the digits change */
    hc_node odd[2][2], falls[2];
} hc_numbers;

/* Codes the field's digits and value. Fails if what is decoded has more digits than it claims. */
HC_MUST_CHECK bool hc_numbers_code(hc_coder *coder, hc_numbers *numbers, hc_field *field);

/* Must hear of every number of the column, coded or not. */
HC_INLINE void hc_numbers_see(hc_numbers *numbers, const hc_field *field) {
    numbers->resized = numbers->digits && numbers->digits != field->digits;
    numbers->digits = field->digits;
    numbers->value = numbers->latest[field->digits] = field->value;
}

#endif
