/* Numbers of up to 64 bits, for models that are short-lived and must be quick. Where hc_number takes six steps to find
 * a number's width, this walks there from the width of the first number that it met, in two or three. */
#ifndef CODECS_MAGNITUDE_H
#define CODECS_MAGNITUDE_H

#include "codecs/adaptive.h"

/* Wider numbers share the last nodes of the walk. */
#define HC_WALKED_WIDTHS 32
/* The bits after the first are plain in numbers of this width and more. */
#define HC_SHAPED_WIDTHS 12

/* Zeroed, it knows nothing. */
typedef struct {
    unsigned pivot; /* the first width, plus one */
    hc_node below;
    hc_node further[HC_WALKED_WIDTHS];
    hc_node digits[HC_SHAPED_WIDTHS][8];
} hc_magnitude;

uint64_t hc_code_magnitude(hc_coder *coder, hc_magnitude *model, uint64_t value);

/* A difference modulo 2^64, as a size and a sign. */
typedef struct {
    hc_magnitude size;
    hc_node negative;
} hc_difference;

uint64_t hc_code_difference(hc_coder *coder, hc_difference *model, uint64_t difference);

HC_INLINE uint64_t hc_absolute(uint64_t difference) { return difference >> 63 ? -difference : difference; }

#endif
