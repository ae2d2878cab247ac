/* Lines, each coded field by field against the one before. As with hc_coder, one call both encodes and decodes. */
#ifndef CODECS_LINES_MODEL_H
#define CODECS_LINES_MODEL_H

#include "codecs/range.h"

typedef struct hc_line_model hc_line_model;

/* NULL if memory runs out. `primer` stands as the line before the first, unless it is empty. */
hc_line_model *hc_line_model_create(hc_bytes primer);
/* NULL is allowed. */
void hc_line_model_free(hc_line_model *model);

/* Codes a line of any bytes, at most `limit` of them, which is below 2^31. Decoding sets *line to bytes that last until
 * the next call. `length` is a number that the line may quote, the same both ways, or 0. */
HC_MUST_CHECK hc_status hc_code_line(hc_coder *coder, hc_line_model *model, uint64_t length, size_t limit,
                                     hc_bytes *line, hc_error *error);

#endif
