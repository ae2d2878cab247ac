/* The page's own files, which the build takes from page/, and the report. */
#include <stdlib.h>
#include <string.h>

#include "report/report.h"
#include "serve/routes.h"

#define HTML "text/html; charset=utf-8"
#define POLICY "Content-Security-Policy"

extern const char page_index_html[], page_page_css[], page_page_js[];

static const struct {
    const char *path;
    const char *type;
    const char *text;
} FILES[] = {{"", HTML, page_index_html},
             {"page.css", "text/css; charset=utf-8", page_page_css},
             {"page.js", "text/javascript; charset=utf-8", page_page_js}};

/* It takes a look at every sample, so it is kept until the store changes. It has a policy of its own too. */
static void send_report(exchange *x, page_state *state) {
    hc_status status = HC_OK;
    hc_error error;
    pthread_mutex_lock(&state->reporting);
    if (state->generation < x->listing->generation) {
        free(state->report);
        status = make_report(x->view->store, (report){.title = x->view->title, .copies = 1}, &state->report,
                             &state->report_size, &error);
        state->generation = status == HC_OK ? x->listing->generation : 0;
    }
    add_header(x, POLICY, "frame-ancestors 'self'");
    if (status == HC_OK) reply_bytes(x, MHD_HTTP_OK, HTML, state->report, state->report_size);
    pthread_mutex_unlock(&state->reporting);
    if (status != HC_OK) reply_failure(x, &error);
}

void serve_page(exchange *x, page_state *state, const char *path) {
    size_t i = 0;
    while (i < COUNT_OF(FILES) && strcmp(path, FILES[i].path) != 0) i++;
    if (i < COUNT_OF(FILES)) {
        add_header(x, POLICY, "default-src 'self'; img-src data:; frame-ancestors 'none'");
        reply_bytes(x, MHD_HTTP_OK, FILES[i].type, FILES[i].text, strlen(FILES[i].text));
    } else if (strcmp(path, "report") == 0) {
        send_report(x, state);
    } else {
        refuse(x, MHD_HTTP_NOT_FOUND, "there is no such page; see /, " FILES_PATH " and /sequence/service-info");
    }
}
