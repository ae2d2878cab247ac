/* Guesses at the next byte of a text, from what came before it: its longer repeats, and its previous lines. */
#ifndef CODECS_TEXT_GUESSES_H
#define CODECS_TEXT_GUESSES_H

#include "base/buffer.h"

enum {
    HC_GUESS_MATCH, /* what followed the last time the latest bytes were seen */
    HC_GUESS_ABOVE, /* the same place in the same field of the previous line */
    HC_GUESS_COUNT, /* the same, were a number there to go on counting as it did */
    HC_GUESSES
};

#define HC_NO_GUESS 256
#define HC_TEXT_FIELDS 32
#define HC_COUNT_DIGITS 18

/* A run of digits or a run of letters, with the other byte that ends it if there is one. */
typedef struct {
    uint32_t start;
    uint64_t value; /* of its digits */
    uint64_t step;  /* from the value in the line above */
    unsigned digits;
} hc_text_field;

typedef struct {
    unsigned bytes[HC_GUESSES]; /* or HC_NO_GUESS */
    unsigned hits[HC_GUESSES];  /* a bit for each earlier guess, the newest lowest */
    unsigned field;             /* its number in the line; the last takes all that remain */
    unsigned offset;            /* within the field */
    bool like_above;            /* the field so far equals the one above */
    uint32_t match_length;

    const uint8_t *text;
    uint32_t size, match;
    uint32_t *table; /* the place after the last occurrence of a few bytes */
    unsigned table_bits;
    hc_text_field fields[HC_TEXT_FIELDS], above[HC_TEXT_FIELDS];
    unsigned fields_above;
    uint32_t line_start, above_at;
    uint8_t counted[HC_COUNT_DIGITS];
    unsigned counted_digits;
} hc_guesser;

/* `text` will grow to `capacity` bytes. False if memory runs out; free it either way. */
bool hc_guesser_start(hc_guesser *guesser, const uint8_t *text, size_t capacity);
/* Takes in the next byte of the text, and guesses the one after it. */
void hc_guesser_advance(hc_guesser *guesser);
void hc_guesser_free(hc_guesser *guesser);

#endif
