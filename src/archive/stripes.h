/* Solving a span's stripes for their lost units. */
#ifndef ARCHIVE_STRIPES_H
#define ARCHIVE_STRIPES_H

#include "archive/copies.h"

/* Which units of a damaged chunk are taken for sound: those that meet their hints, those whose neighbours do too, or
 * none. A hint is short, so it can be met by chance. */
typedef enum { HC_TRUST_HINTS, HC_TRUST_RUNS, HC_TRUST_NONE, HC_TRUSTS } hc_trust;

typedef struct {
    uint8_t unsolved; /* a bit for each trust that has led nowhere */
    uint8_t trust;    /* of the solution */
    uint8_t count;
    uint8_t rows[HC_MOST_CHECKS];
    uint8_t *units; /* of those rows */
} hc_stripe;

/* Zeroed but for its copies, it is ready. It keeps what it has found out of one span. */
typedef struct {
    const hc_copies *copies;
    uint64_t start, end; /* of that span, among the chunks */
    uint8_t *holders;    /* for each chunk, what is known of who has it */
    hc_stripe *stripes;
    uint64_t frame_number; /* from 1 */
    bool frame_is_sound;
    uint8_t frame[HC_FRAME_SIZE];
} hc_stripes;

/* Fills in a chunk as far as it can, and says whether that was all of it. It may yet be wrong. */
HC_MUST_CHECK hc_status hc_stripes_solve(hc_stripes *stripes, uint64_t index, hc_trust trust, uint8_t *chunk,
                                         bool *solved, hc_error *error);
void hc_stripes_free(hc_stripes *stripes);

#endif
