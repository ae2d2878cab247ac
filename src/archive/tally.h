/* The values that a column of a page has had, each as likely to come again as it has been frequent. */
#ifndef ARCHIVE_TALLY_H
#define ARCHIVE_TALLY_H

#include "codecs/adaptive.h"

/* Later values are not kept. */
#define HC_TALLIED 256

/* How a value came: as the one before it, as another that is in the tally, or for the first time. */
typedef enum { HC_TALLY_SAME, HC_TALLY_KNOWN, HC_TALLY_NEW, HC_TALLY_OUTCOMES } hc_tally_outcome;

/* Zeroed, it is empty. */
typedef struct {
    unsigned count, total;
    unsigned last;            /* the place of the last value, plus one; 0 if it was not kept */
    hc_tally_outcome outcome; /* of the last value */
    hc_node repeats[HC_TALLY_OUTCOMES], known;
    uint32_t weights[HC_TALLIED];
    uint64_t values[HC_TALLIED];
} hc_tally;

/* Codes whether the value is in the tally, and if so which it is. If not, the caller codes it and adds it. */
bool hc_tally_code(hc_coder *coder, hc_tally *tally, uint64_t *value);
void hc_tally_add(hc_tally *tally, uint64_t value);

#endif
