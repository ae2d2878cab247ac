/* The Burrows-Wheeler transform, with anchors from which it can be undone in many places at once.
 *
 * Each of the size + 1 prefixes of the text is a row. Rows are sorted by their bytes read backwards, so row 0 is the
 * empty prefix, and the transform is the byte that follows each prefix but the whole text. Reading backwards suits
 * packed symbols: the top bits of a byte, which decide the order first, hold the symbol nearest to what follows. */
#ifndef CODECS_BWT_TRANSFORM_H
#define CODECS_BWT_TRANSFORM_H

#include "codecs/codec.h"

#define HC_BWT_MAX_ANCHORS 256

/* The text is cut into `count` segments of `stride` bytes, the last one shorter. */
typedef struct {
    size_t stride;
    size_t count;
    uint32_t rows[HC_BWT_MAX_ANCHORS]; /* of the prefix that ends with each segment */
} hc_bwt_anchors;

/* The stride and the count for a text of 1 to HC_CODEC_MAX_SIZE bytes. */
hc_bwt_anchors hc_bwt_plan_anchors(size_t size);

/* Fills in the rows of the planned anchors. `transformed` has room for text.size + 1 bytes, of which the last is
 * scratch. Takes 4 bytes of memory a byte. */
HC_MUST_CHECK hc_status hc_bwt_forward(hc_bytes text, hc_workers *workers, uint8_t *transformed,
                                       hc_bwt_anchors *anchors, hc_error *error);

/* Turns a transform back into its text, in place. Any bytes and rows are safe. Takes 4 bytes of memory a byte. */
HC_MUST_CHECK hc_status hc_bwt_inverse(uint8_t *data, size_t size, const hc_bwt_anchors *anchors, hc_workers *workers,
                                       hc_error *error);

#endif
