/* A file's residues one at a time, as they are compared. */
#ifndef ANALYSIS_LETTERS_H
#define ANALYSIS_LETTERS_H

#include "ops/sample.h"

#define HC_LETTERS_WINDOW ((uint64_t)1 << 16)
#define HC_GAP '-'

/* What fills a column of an alignment, or the space between groups of letters, and is no base. */
HC_INLINE bool hc_is_gap(uint8_t residue) { return hc_is_gap_letter(residue) || residue <= ' '; }

HC_INLINE bool hc_is_base(uint8_t letter) { return letter == 'A' || letter == 'C' || letter == 'G' || letter == 'T'; }

/* Once a read has failed, `status` says so and every letter is N. */
typedef struct {
    hc_sample *file;
    hc_status *status;
    hc_error *error;
    uint64_t start, end;
    char residues[HC_LETTERS_WINDOW];
    uint8_t letters[HC_LETTERS_WINDOW];
} hc_letters;

/* Both files of a question. */
typedef struct {
    hc_letters ours, theirs;
    hc_status status;
} hc_letter_pair;

/* NULL if memory runs out. Release it with free(). */
hc_letter_pair *hc_letter_pair_new(hc_sample *sample, hc_sample *reference, hc_error *error);

void hc_letters_load(hc_letters *letters, uint64_t at);

/* An IUPAC code in upper case, with T for U and N for what is none; or HC_GAP. */
HC_INLINE uint8_t hc_letter_at(hc_letters *letters, uint64_t at) {
    if (HC_UNLIKELY(at - letters->start >= letters->end - letters->start)) hc_letters_load(letters, at);
    return letters->letters[at - letters->start];
}

/* As the file spells it. */
HC_INLINE uint8_t hc_residue_at(hc_letters *letters, uint64_t at) {
    (void)hc_letter_at(letters, at);
    return (uint8_t)letters->residues[at - letters->start];
}

/* The i-th of `count` letters from `at` on, as seen from the other strand if `reversed`. */
HC_INLINE uint8_t hc_letter_along(hc_letters *letters, uint64_t at, uint64_t count, bool reversed, uint64_t i) {
    static const uint8_t COMPLEMENTS[] = "TVGHNNCDNNMNKNNNNYSANBWNRN"; /* of A to Z */
    uint8_t letter = hc_letter_at(letters, reversed ? at + count - 1 - i : at + i);
    return reversed && letter != HC_GAP ? COMPLEMENTS[letter - 'A'] : letter;
}

/* How many letters from `start` to `end` are not gaps; it stops counting beyond `most`. */
uint64_t hc_count_letters(hc_letters *letters, uint64_t start, uint64_t end, uint64_t most);

#endif
