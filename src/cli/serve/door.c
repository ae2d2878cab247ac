#include "serve/door.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "message.h"
#include "numbers.h"

#define LAST_PORT 65535
#define BACKLOG 512
/* Releases of libmicrohttpd differ in their name for it. */
#define CONTENT_TOO_LARGE 413
#define METHODS "GET, HEAD, OPTIONS"
#define SCHEME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+.-"

/* Of "HOST", "HOST:PORT" or "[HOST]:PORT". Returns what follows the host, or NULL. */
static const char *read_host(const char *text, char host[NI_MAXHOST]) {
    bool bracketed = *text == '[';
    if (bracketed) text++;
    size_t size = strcspn(text, bracketed ? "]" : ":");
    if (size >= NI_MAXHOST || (bracketed && !text[size])) return NULL;
    memcpy(host, text, size);
    host[size] = '\0';
    return text + size + bracketed;
}

/* As a browser spells it: in lower case, with no path and no usual port. */
static bool read_origin(const char *url, char origin[LONGEST_VALUE]) {
    size_t scheme = strspn(url, SCHEME_LETTERS), size = 1;
    if (strcmp(url, "*") != 0) {
        if (!scheme || strncmp(url + scheme, "://", 3) != 0) return false;
        size = scheme + 3 + strspn(url + scheme + 3, SCHEME_LETTERS "_:[]");
        if (size == scheme + 3 || size >= LONGEST_VALUE || !strchr("/?#", url[size])) return false;
    }
    for (size_t i = 0; i < size; i++) origin[i] = (char)tolower(url[i]);
    origin[size] = '\0';
    char *port = strrchr(origin, ':');
    if (port && strcmp(port, strncmp(origin, "https:", strlen("https:")) == 0 ? ":443" : ":80") == 0) *port = '\0';
    return true;
}

int door_plan(door *self, const invocation *call) {
    const char *address = has(call, OPT_LISTEN) ? call->text[OPT_LISTEN] : DEFAULT_ADDRESS;
    const char *colon = read_host(address, self->host), *end = NULL;
    uint64_t port = 0;
    if (colon && *colon == ':') end = read_number(colon + 1, &port);
    if (!end || *end || port > LAST_PORT || !*self->host)
        return usage_error(call->command,
                           "--listen takes HOST:PORT, such as " DEFAULT_ADDRESS " or [::1]:8080, not '%s'", address);
    (void)snprintf(self->port, sizeof self->port, "%u", (unsigned)port);
    for (self->origin_count = 0; self->origin_count < call->repeat_count; self->origin_count++) {
        const char *url = call->repeats[self->origin_count];
        if (!read_origin(url, self->origins[self->origin_count]))
            return usage_error(call->command, "--allow-origin takes a site such as https://igv.org, not '%s'", url);
    }
    return 0;
}

static bool is_loopback(int family, const void *address) {
    const uint8_t *bytes = address;
    if (family == AF_INET) return bytes[0] == IN_LOOPBACKNET;
    return IN6_IS_ADDR_LOOPBACK((const struct in6_addr *)address) ||
           (IN6_IS_ADDR_V4MAPPED((const struct in6_addr *)address) && bytes[12] == IN_LOOPBACKNET);
}

static int listen_at(door *self, const struct addrinfo *place) {
    union {
        struct sockaddr any;
        struct sockaddr_in four;
        struct sockaddr_in6 six;
    } own = {0};
    socklen_t size = sizeof own;
    int listener = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener < 0) return -1;
    (void)setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(listener, place->ai_addr, place->ai_addrlen) != 0 || listen(listener, BACKLOG) != 0 ||
        getsockname(listener, &own.any, &size) != 0) {
        int code = errno;
        close(listener);
        errno = code;
        return -1;
    }
    bool four = place->ai_family == AF_INET;
    self->on_loopback = is_loopback(place->ai_family, four ? (void *)&own.four.sin_addr : (void *)&own.six.sin6_addr);
    (void)snprintf(self->port, sizeof self->port, "%u", ntohs(four ? own.four.sin_port : own.six.sin6_port));
    return listener;
}

int door_open(door *self) {
    struct addrinfo *places;
    int code = getaddrinfo(self->host, self->port,
                           &(struct addrinfo){.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM}, &places);
    int listener = code ? -1 : listen_at(self, places);
    if (listener < 0)
        say_error("cannot listen on %s, port %s: %s; name another place with --listen", self->host, self->port,
                  code ? gai_strerror(code) : strerror(errno));
    if (!code) freeaddrinfo(places);
    return listener;
}

/* Any web page can point a name of its own at the loopback address, and would then read the store as its own site. The
 * port does not count, since a tunnel may change it. */
static bool is_own_host(const door *self, const char *header) {
    char host[NI_MAXHOST];
    struct in6_addr address;
    const char *rest = read_host(header, host);
    if (!rest || (*rest && (*rest != ':' || rest[1 + strspn(rest + 1, DIGITS)]))) return false;
    int family = *header == '[' ? AF_INET6 : AF_INET;
    if (inet_pton(family, host, &address) == 1) return is_loopback(family, &address);
    return strcasecmp(host, "localhost") == 0 || strcasecmp(host, self->host) == 0;
}

static void add_cors(const door *self, exchange *x, bool is_preflight) {
    const char *origin = request_header(x, "Origin"), *allowed = NULL;
    if (self->origin_count) add_header(x, MHD_HTTP_HEADER_VARY, "Origin");
    for (size_t i = 0; origin && i < self->origin_count; i++)
        if (strcmp(self->origins[i], origin) == 0 || strcmp(self->origins[i], "*") == 0) allowed = self->origins[i];
    if (!allowed) return;
    add_header(x, "Access-Control-Allow-Origin", "%s", allowed);
    add_header(x, "Access-Control-Expose-Headers", "Accept-Ranges, Content-Length, Content-Range, ETag");
    if (!is_preflight) return;
    add_header(x, "Access-Control-Allow-Methods", METHODS);
    add_header(x, "Access-Control-Allow-Headers", "Accept, Cache-Control, If-None-Match, If-Range, Range");
    add_header(x, "Access-Control-Allow-Private-Network", "true");
    add_header(x, "Access-Control-Max-Age", "600");
}

bool door_admits(const door *self, exchange *x, const char *method) {
    const char *host = request_header(x, MHD_HTTP_HEADER_HOST),
               *length = request_header(x, MHD_HTTP_HEADER_CONTENT_LENGTH);
    bool is_options = strcmp(method, MHD_HTTP_METHOD_OPTIONS) == 0;
    if (self->on_loopback && host && !is_own_host(self, host)) {
        refuse(x, MHD_HTTP_FORBIDDEN, "this server answers only to localhost; a proxy must send that as the Host");
        return false;
    }
    add_cors(self, x, is_options);
    x->standing_headers = x->header_count;
    if (!x->is_head && strcmp(method, MHD_HTTP_METHOD_GET) != 0) {
        add_header(x, MHD_HTTP_HEADER_ALLOW, METHODS);
        if (is_options) reply_bytes(x, MHD_HTTP_NO_CONTENT, NULL, "", 0);
        if (!is_options) refuse(x, MHD_HTTP_METHOD_NOT_ALLOWED, "this server is read-only");
        return false;
    }
    bool has_body = (length && strcmp(length, "0") != 0) || request_header(x, MHD_HTTP_HEADER_TRANSFER_ENCODING);
    if (has_body) refuse(x, CONTENT_TOO_LARGE, "a request can have no body");
    return !has_body;
}
