/* /files/NAME, and at /files/ a line for each. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "serve/body.h"
#include "serve/routes.h"
#include "view/file.h"

typedef struct {
    body body;
    file file;
    pool *pool;
} file_body;

void print_file_path(FILE *to, const char *name) {
    fputs(FILES_PATH, to);
    for (const uint8_t *at = (const uint8_t *)name; *at; at++)
        fprintf(to, isalnum(*at) || strchr("-._~", *at) ? "%c" : "%%%02X", *at);
}

static void list_files(exchange *x) {
    FILE *lines = begin_reply(x);
    for (size_t place = 0; lines && place < file_places(x->listing); place++) {
        char name[NAME_MAX + 1];
        file found = file_at(x->listing, place);
        if (file_is_missing(&found)) continue;
        file_name(&found, name);
        print_file_path(lines, name);
        fputc('\n', lines);
    }
    if (lines) end_reply(x, lines, PLAIN_TEXT);
}

static hc_status read_body(body *self, uint64_t offset, char *data, size_t size, hc_error *error) {
    file_body *own = (file_body *)self;
    return file_read(&own->file, own->pool, offset, data, size, error);
}

static void close_body(body *self) {
    file_body *own = (file_body *)self;
    pool_forget(own->pool, &own->file);
    listing_drop(own->file.listing);
    free(own);
}

static void send_file(exchange *x, file found, uint64_t size) {
    char tag[24];
    (void)snprintf(tag, sizeof tag, "\"%016" PRIx64 "\"", file_tag(&found));
    const char *cached = request_header(x, MHD_HTTP_HEADER_IF_NONE_MATCH),
               *begun = request_header(x, MHD_HTTP_HEADER_IF_RANGE);
    const char *range = begun && strcmp(begun, tag) != 0 ? NULL : request_header(x, MHD_HTTP_HEADER_RANGE);
    add_header(x, MHD_HTTP_HEADER_ETAG, "%s", tag);
    add_header(x, MHD_HTTP_HEADER_ACCEPT_RANGES, "bytes");
    file_body *sent = malloc(sizeof *sent);
    if (!sent) return;
    *sent = (file_body){{read_body, close_body, 0, size}, found, x->view->pool};
    (void)listing_hold(found.listing);
    bool unchanged = cached && strstr(cached, tag);
    x->is_head |= unchanged;
    reply_body(x, unchanged ? MHD_HTTP_NOT_MODIFIED : take_range(x, range, &sent->body), PLAIN_TEXT, &sent->body);
}

void serve_file(exchange *x, const char *name) {
    file found;
    uint64_t size;
    hc_error error;
    if (!*name) {
        list_files(x);
    } else if (!file_named(x->listing, name, &found)) {
        refuse(x, MHD_HTTP_NOT_FOUND, "there is no such file; " FILES_PATH " lists them");
    } else if (file_size(&found, x->view->pool, &size, &error) == HC_OK) {
        send_file(x, found, size);
    } else if (error.status == HC_ERR_INPUT) {
        refuse(x, MHD_HTTP_NOT_FOUND, "%s", error.message);
    } else {
        reply_failure(x, &error);
    }
}
