/* What the server answers. Each takes the rest of the path, after the part that led to it. */
#ifndef CLI_SERVE_ROUTES_H
#define CLI_SERVE_ROUTES_H

#include "serve/digests.h"
#include "serve/exchange.h"

/* What the page's requests keep between them. */
typedef struct {
    pthread_mutex_t locus;     /* one at a time may borrow two samples */
    pthread_mutex_t reporting; /* over the rest */
    uint64_t generation;       /* of the listing that the report is of */
    char *report;
    size_t report_size;
} page_state;

#define FILES_PATH "/files/"

void serve_file(exchange *x, const char *name);
void serve_sequence(exchange *x, digests *known, const char *path);
void serve_question(exchange *x, page_state *state, const char *path);
void serve_page(exchange *x, page_state *state, const char *path);

/* Writes the path under which a file is served. It has only what is safe in a URL, and in JSON. */
void print_file_path(FILE *to, const char *name);

#endif
