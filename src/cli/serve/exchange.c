#include "serve/exchange.h"

#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "text.h"

const char *request_header(const exchange *x, const char *name) {
    return libmhd.lookup_connection_value(x->connection, MHD_HEADER_KIND, name);
}

const char *request_parameter(const exchange *x, const char *name) {
    return libmhd.lookup_connection_value(x->connection, MHD_GET_ARGUMENT_KIND, name);
}

const char *read_number(const char *text, uint64_t *number) {
    char *end = NULL;
    if (*text >= '0' && *text <= '9') *number = strtoull(text, &end, 10);
    return end;
}

bool number_parameter(exchange *x, const char *name, uint64_t *number) {
    const char *text = request_parameter(x, name), *end = text ? read_number(text, number) : "";
    if (!end || *end) refuse(x, MHD_HTTP_BAD_REQUEST, "%s takes a whole number", name);
    return end && !*end;
}

void add_header(exchange *x, const char *name, const char *format, ...) {
    if (x->header_count == MOST_HEADERS) return;
    x->headers[x->header_count].name = name;
    FORMAT_INTO(x->headers[x->header_count].value, format);
    x->header_count++;
}

void reply(exchange *x, unsigned status, const char *type, struct MHD_Response *response) {
    if (!response) return;
    if (type) add_header(x, MHD_HTTP_HEADER_CONTENT_TYPE, "%s", type);
    add_header(x, "X-Content-Type-Options", "nosniff");
    add_header(x, MHD_HTTP_HEADER_CACHE_CONTROL, "no-cache");
    bool whole = true;
    for (size_t i = 0; i < x->header_count; i++)
        whole &= libmhd.add_response_header(response, x->headers[i].name, x->headers[i].value) == MHD_YES;
    x->replied = whole && libmhd.queue_response(x->connection, status, response) == MHD_YES;
    libmhd.destroy_response(response);
}

void reply_bytes(exchange *x, unsigned status, const char *type, const void *data, size_t size) {
    reply(x, status, type, libmhd.create_response_from_buffer(size, (void *)data, MHD_RESPMEM_MUST_COPY));
}

void refuse(exchange *x, unsigned status, const char *format, ...) {
    char text[HC_MESSAGE_SIZE + 1];
    FORMAT_INTO(text, format);
    size_t size = strlen(text);
    text[size] = '\n';
    reply_bytes(x, status, PLAIN_TEXT, text, size + 1);
}

void reply_failure(exchange *x, const hc_error *error) {
    x->header_count = x->standing_headers;
    if (error->status != HC_ERR_CANCELLED) say_error("%s", error->message);
    refuse(x, MHD_HTTP_INTERNAL_SERVER_ERROR, "%s; the server has printed why",
           error->status == HC_ERR_DAMAGED ? "the stored bytes are damaged" : "it could not be read");
}

FILE *begin_reply(exchange *x) { return open_memstream(&x->text, &x->size); }

void end_reply(exchange *x, FILE *body, const char *type) {
    bool written = !ferror(body);
    if (fclose(body) == 0 && written) reply_bytes(x, MHD_HTTP_OK, type, x->text, x->size);
    free(x->text);
}
