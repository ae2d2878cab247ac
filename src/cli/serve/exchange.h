/* One request, and the one reply that it gets. */
#ifndef CLI_SERVE_EXCHANGE_H
#define CLI_SERVE_EXCHANGE_H

#include <stdio.h>

#include "serve/libmhd.h"
#include "view/view.h"

#define PLAIN_TEXT "text/plain; charset=utf-8"
#define MOST_HEADERS 16
#define LONGEST_VALUE 300

/* Set the members up to the blank line and zero the rest. */
typedef struct {
    struct MHD_Connection *connection;
    bool is_head;
    view *view;

    listing *listing; /* once the request has been admitted */
    struct {
        const char *name;
        char value[LONGEST_VALUE];
    } headers[MOST_HEADERS];
    size_t header_count;
    size_t standing_headers; /* the first, which a failure has too */
    bool replied;
    char *text; /* what is being written */
    size_t size;
} exchange;

/* Both give NULL if the request has none. */
const char *request_header(const exchange *x, const char *name);
const char *request_parameter(const exchange *x, const char *name);

/* Reads a run of digits, and gives what follows, or NULL if there is none. A number that is too large is UINT64_MAX. */
const char *read_number(const char *text, uint64_t *number);
/* Leaves *number alone if there is no such parameter. Returns false after refusing one that is no number. */
bool number_parameter(exchange *x, const char *name, uint64_t *number);

/* For the reply. No value may come from a name. */
void add_header(exchange *x, const char *name, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Takes over the response, which may be NULL for want of memory. */
void reply(exchange *x, unsigned status, const char *type, struct MHD_Response *response);
void reply_bytes(exchange *x, unsigned status, const char *type, const void *data, size_t size);
/* With a line of text. */
void refuse(exchange *x, unsigned status, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* The message, which may name paths, goes to standard error alone. */
void reply_failure(exchange *x, const hc_error *error);

/* A stream for the body of a successful reply, which the second sends. NULL if memory runs out. */
FILE *begin_reply(exchange *x);
void end_reply(exchange *x, FILE *body, const char *type);

#endif
