/* Residues as three streams: NUC, CASE and EXTRA. */
#ifndef BASE_SEQUENCE_H
#define BASE_SEQUENCE_H

#include "base/packed.h"

/* A run of one residue that the alphabet lacks, such as a gap of N. It takes up no symbols. */
typedef struct {
    uint64_t at; /* the symbol it stands before */
    uint32_t length;
    uint32_t letter; /* in its own case */
} hc_hole;

typedef HC_ARRAY(hc_hole) hc_holes;

typedef struct {
    hc_bases symbols; /* bases, or for the wider alphabets symbols of 4 or 8 bits */
    hc_u64s toggles;  /* the symbols at which case changes, rising; it starts as upper */
    hc_holes holes;
} hc_sequence;

HC_INLINE void hc_sequence_clear(hc_sequence *sequence) {
    hc_bases_clear(&sequence->symbols);
    sequence->toggles.count = sequence->holes.count = 0;
}

HC_INLINE HC_MUST_CHECK hc_status hc_sequence_status(const hc_sequence *sequence, hc_error *error) {
    bool failed = sequence->symbols.bytes.failed || sequence->toggles.failed || sequence->holes.failed;
    return failed ? hc_fail_memory(error) : HC_OK;
}

/* What fills a column of an alignment. */
HC_INLINE bool hc_is_gap_letter(uint32_t letter) { return letter == '-' || letter == '.' || letter == '~'; }

/* Appends a hole, or lengthens the last. */
HC_INLINE void hc_put_hole(hc_sequence *sequence, uint32_t length, uint32_t letter) {
    hc_hole *last = sequence->holes.count ? &sequence->holes.at[sequence->holes.count - 1] : NULL;
    if (last && last->at == sequence->symbols.count && last->letter == letter) {
        last->length += length;
    } else {
        HC_PUSH(&sequence->holes, (hc_hole){sequence->symbols.count, length, letter});
    }
}

/* Makes the case from symbol `at` on lower or upper. `at` may not be before the last toggle. */
HC_INLINE void hc_set_case(hc_u64s *toggles, uint64_t at, bool lower) {
    if (lower == (toggles->count & 1)) return;
    if (toggles->count && toggles->at[toggles->count - 1] == at) {
        toggles->count--;
    } else {
        HC_PUSH(toggles, at);
    }
}

/* Whether it has no upper-case letter. */
bool hc_sequence_is_lower(const hc_sequence *sequence);
/* Gives all its letters one case. */
void hc_sequence_set_case(hc_sequence *sequence, bool lower);

/* Appends the case and holes of symbols `start` to `end` of `from`, as those of the symbols from `at` on. */
void hc_sequence_copy_marks(hc_sequence *to, uint64_t at, const hc_sequence *from, uint64_t start, uint64_t end);

/* Toggles and holes as varints, for a general codec. Reading needs the symbols, and fails if the marks do not fit. */
void hc_toggles_write(const hc_sequence *sequence, hc_buffer *out);
void hc_holes_write(const hc_sequence *sequence, hc_buffer *out);
HC_MUST_CHECK bool hc_toggles_read(hc_bytes bytes, hc_sequence *sequence);
HC_MUST_CHECK bool hc_holes_read(hc_bytes bytes, hc_sequence *sequence);

HC_INLINE uint64_t hc_sequence_memory(const hc_sequence *sequence) {
    return sequence->symbols.bytes.capacity + sequence->toggles.capacity * sizeof(uint64_t) +
           sequence->holes.capacity * sizeof(hc_hole);
}

void hc_sequence_free(hc_sequence *sequence);

#endif
