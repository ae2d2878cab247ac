/* The bodies section of a page: the small bodies of its items, which mostly repeat each other. */
#ifndef ARCHIVE_BODIES_H
#define ARCHIVE_BODIES_H

#include "archive/rows.h"

typedef struct {
    uint8_t bytes[HC_SMALL_BODY];
} hc_small_body;

/* Codes the first hc_row_kept() bytes of each body. For decoding they must be zeroed. */
void hc_bodies_code(hc_coder *coder, const hc_row *rows, size_t count, hc_small_body *bodies);

#endif
