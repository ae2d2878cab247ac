#include "serve/server.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "message.h"
#include "serve/door.h"
#include "serve/routes.h"
#include "signals.h"

/* docs/in-place.md states these three. */
#define MOST_CONNECTIONS 256U
#define LARGEST_REQUEST ((size_t)16 << 10)
#define IDLE_SECONDS 30U
#define STACK_SIZE ((size_t)2 << 20)

typedef struct {
    door door;
    view view;
    digests digests;
    page_state page;
    atomic_uint connections;
} server;

static const char *below(const char *path, const char *prefix) {
    return strncmp(path, prefix, strlen(prefix)) == 0 ? path + strlen(prefix) : NULL;
}

static void route(server *self, exchange *x, const char *path) {
    const char *file = below(path, FILES_PATH), *sequence = below(path, "/sequence/"),
               *question = below(path, "/page/");
    x->listing = view_listing(&self->view);
    if (file) {
        serve_file(x, file);
    } else if (sequence) {
        serve_sequence(x, &self->digests, sequence);
    } else if (question) {
        serve_question(x, &self->page, question);
    } else {
        serve_page(x, &self->page, path + (*path == '/'));
    }
    listing_drop(x->listing);
}

/* It is called once with the head of a request, where a reply also closes the connection, and again at its end. */
static enum MHD_Result answer(void *user, struct MHD_Connection *connection, const char *path, const char *method,
                              const char *version, const char *upload, size_t *upload_size, void **admitted) {
    server *self = user;
    exchange x = {connection, strcmp(method, MHD_HTTP_METHOD_HEAD) == 0, .view = &self->view};
    (void)version, (void)upload, (void)upload_size;
    if (door_admits(&self->door, &x, method)) {
        bool is_whole = *admitted;
        *admitted = self;
        if (!is_whole) return MHD_YES;
        route(self, &x, path);
    }
    return x.replied ? MHD_YES : MHD_NO;
}

/* At its own limit the library would leave further clients waiting. */
static enum MHD_Result has_room(void *user, const struct sockaddr *address, socklen_t size) {
    (void)address, (void)size;
    return ((server *)user)->connections < MOST_CONNECTIONS ? MHD_YES : MHD_NO;
}

static void count_connection(void *user, struct MHD_Connection *connection, void **context,
                             enum MHD_ConnectionNotificationCode code) {
    server *self = user;
    (void)connection, (void)context;
    if (code == MHD_CONNECTION_NOTIFY_STARTED) self->connections++;
    if (code == MHD_CONNECTION_NOTIFY_CLOSED) self->connections--;
}

static void announce(const server *self) {
    const door *at = &self->door;
    bool brackets = strchr(at->host, ':');
    if (!at->on_loopback)
        say_warning(
            "there is no login: anyone who can reach this address can read every sample, and it is sent unencrypted");
    say("serving %s at http://%s%s%s:%s/", self->view.title, brackets ? "[" : "", at->host, brackets ? "]" : "",
        at->port);
}

static bool serve_until_ended(server *self) {
    int listener = door_open(&self->door);
    if (listener < 0) return false;
    hold_ending_signals();
    struct MHD_Daemon *daemon = libmhd.start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, has_room, self, answer, self,
        MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_NOTIFY_CONNECTION, count_connection, self,
        MHD_OPTION_CONNECTION_LIMIT, 2 * MOST_CONNECTIONS, MHD_OPTION_CONNECTION_MEMORY_LIMIT, LARGEST_REQUEST,
        MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, MHD_OPTION_THREAD_STACK_SIZE, STACK_SIZE, MHD_OPTION_END);
    if (!daemon) {
        say_error("the server could not be started; see whether this process may have more threads and files");
        return false;
    }
    announce(self);
    wait_for_ending();
    self->view.closing = true;
    libmhd.stop_daemon(daemon);
    return true;
}

int run_server(const invocation *call) {
    server self = {.digests = {PTHREAD_MUTEX_INITIALIZER, .grown = PTHREAD_COND_INITIALIZER},
                   .page = {PTHREAD_MUTEX_INITIALIZER, .reporting = PTHREAD_MUTEX_INITIALIZER}};
    if (door_plan(&self.door, call)) return EXIT_USAGE;
    const char *missing = load_libmhd();
    if (missing) say_error("libmicrohttpd is not installed (%s); install it", missing);
    bool ok = !missing && view_open(&self.view, call) && serve_until_ended(&self);
    view_close(&self.view);
    free(self.digests.records.data);
    free(self.page.report);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
