#include "serve/body.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "numbers.h"

/* What each connection holds of its reply. */
#define STEP ((size_t)128 << 10)
#define UNIT "bytes="

/* Of "A-B", "A-" or "-N". *end is exclusive and at most `size`, which *start may lie past. */
static bool parse_range(const char *text, uint64_t size, uint64_t *start, uint64_t *end) {
    const char *rest;
    if (*text == '-') {
        uint64_t count = 0;
        rest = read_number(text + 1, &count);
        *start = size - smaller(count, size);
        *end = size;
    } else {
        uint64_t last = UINT64_MAX;
        const char *dash = read_number(text, start);
        if (!dash || *dash != '-') return false;
        rest = dash[1] ? read_number(dash + 1, &last) : "";
        *end = last < size ? last + 1 : size;
    }
    return rest && !*rest;
}

unsigned take_range(exchange *x, const char *range, body *whole) {
    uint64_t size = whole->end;
    bool in_bytes = range && strncasecmp(range, UNIT, strlen(UNIT)) == 0;
    if (!range || (!in_bytes && strchr(range, '='))) return MHD_HTTP_OK; /* another unit is to be ignored */
    bool several = strchr(range, ',');
    if (!several && (!in_bytes || !parse_range(range + strlen(UNIT), size, &whole->start, &whole->end))) {
        refuse(x, MHD_HTTP_BAD_REQUEST, "a range is bytes=FIRST-LAST, bytes=FIRST- or bytes=-COUNT");
        return 0;
    }
    if (several || whole->start >= whole->end) {
        add_header(x, MHD_HTTP_HEADER_CONTENT_RANGE, "bytes */%" PRIu64, size);
        refuse(x, MHD_HTTP_RANGE_NOT_SATISFIABLE, several ? "a request can have one range" : "the range holds no byte");
        return 0;
    }
    add_header(x, MHD_HTTP_HEADER_CONTENT_RANGE, "bytes %" PRIu64 "-%" PRIu64 "/%" PRIu64, whole->start, whole->end - 1,
               size);
    return MHD_HTTP_PARTIAL_CONTENT;
}

static ssize_t read_on(void *user, uint64_t done, char *data, size_t capacity) {
    body *self = user;
    hc_error error;
    size_t size = smaller(self->end - self->start - done, capacity);
    if (succeeded(self->read(self, self->start + done, data, size, &error), &error)) return (ssize_t)size;
    return MHD_CONTENT_READER_END_WITH_ERROR;
}

static void close_body(void *self) { ((body *)self)->close(self); }

/* A short body is read before the reply begins, and so is the start of a long one, so that a failure gets a status.
 * Returns whether there is more to do. */
static bool start_reply(exchange *x, unsigned status, const char *type, body *sent) {
    bool is_short = sent->end - sent->start <= STEP;
    size_t size = is_short ? sent->end - sent->start : 1;
    char *data = malloc(size + 1);
    hc_error error;
    hc_status outcome = !data ? fail_memory(&error) : size ? sent->read(sent, sent->start, data, size, &error) : HC_OK;
    if (outcome != HC_OK) reply_failure(x, &error);
    if (outcome == HC_OK && is_short) reply_bytes(x, status, type, data, size);
    free(data);
    return outcome == HC_OK && !is_short;
}

void reply_body(exchange *x, unsigned status, const char *type, body *sent) {
    struct MHD_Response *lasting = NULL;
    if (status && (x->is_head || start_reply(x, status, type, sent)))
        lasting = libmhd.create_response_from_callback(sent->end - sent->start, STEP, read_on, sent, close_body);
    if (lasting) reply(x, status, type, lasting);
    if (!lasting) sent->close(sent);
}
