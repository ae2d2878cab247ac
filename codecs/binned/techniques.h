/* What a model of quality scores may take into account. */
#ifndef CODECS_BINNED_TECHNIQUES_H
#define CODECS_BINNED_TECHNIQUES_H

#include <stdbool.h>

/* A state of one byte that each score moves on through one table. These numbers are stored. */
typedef enum {
    HC_HIDDEN_NONE,
    HC_HIDDEN_WINDOW, /* the last six scores, ever more coarsely binned */
    HC_HIDDEN_MEAN    /* a running mean */
} hc_hidden_state;

/* What the encoder uses beyond the last two scores, which it bins directly. Any choice decodes. */
typedef struct {
    bool nested; /* the two scores before, through the same bins */
    hc_hidden_state hidden;
    bool position;
    unsigned clusters; /* of reads, 1 to 8 */
    bool adaptive;     /* distributions drift towards what they see */
} hc_binned_techniques;

#endif
