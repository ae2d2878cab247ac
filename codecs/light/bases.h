/* What the light codec hands to its model. */
#ifndef CODECS_LIGHT_BASES_H
#define CODECS_LIGHT_BASES_H

#include "codecs/range.h"

typedef struct {
    const uint8_t *in; /* packed; read when encoding */
    uint8_t *out;      /* filled when decoding */
    uint64_t count;
} hc_light_bases;

/* These run the coder over the bases and finish it. False if memory runs out. */
bool hc_light_code_portable(hc_coder coder, hc_light_bases bases);
bool hc_light_code_avx2(hc_coder coder, hc_light_bases bases);

/* The last 32 bases, as they are packed: on the strand being read the newest is in the top bits, and on the other
 * strand its complement is in the bottom bits. */
typedef struct {
    uint64_t forward, reverse;
} hc_strands;

HC_INLINE void hc_strands_add(hc_strands *strands, unsigned base) {
    strands->forward = strands->forward >> 2 | (uint64_t)base << 62;
    strands->reverse = strands->reverse << 2 | (3 - base);
}

#endif
