/* A stretch of the transform that is coded by itself. */
#ifndef CODECS_BWT_CHUNK_H
#define CODECS_BWT_CHUNK_H

#include "codecs/range.h"

typedef struct {
    uint8_t *data; /* read when encoding, filled when decoding */
    size_t size;
    unsigned bits; /* of a symbol */
} hc_bwt_chunk;

/* These run the coder over the chunk and finish it. False if memory runs out. */
bool hc_bwt_code_portable(hc_coder coder, hc_bwt_chunk chunk);
bool hc_bwt_code_avx2(hc_coder coder, hc_bwt_chunk chunk);

#endif
