/* Replies whose bytes are decoded as they are sent, and the ranges of those. */
#ifndef CLI_SERVE_BODY_H
#define CLI_SERVE_BODY_H

#include "serve/exchange.h"

/* Make it the first member of a struct. */
typedef struct body {
    hc_status (*read)(struct body *self, uint64_t offset, char *data, size_t size, hc_error *error);
    void (*close)(struct body *self);
    uint64_t start, end; /* what is sent of it */
} body;

/* Narrows the body, which starts at 0, to a Range header's one range. Returns the status to reply with, or 0 after
 * refusing. `range` may be NULL. */
unsigned take_range(exchange *x, const char *range, body *whole);

/* Takes over the body, and with a `status` of 0 only closes it. If it fails once the reply has begun, the connection is
 * closed short of the length that was stated. */
void reply_body(exchange *x, unsigned status, const char *type, body *sent);

#endif
