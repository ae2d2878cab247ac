/* The calls of libmicrohttpd that are used, once it is loaded. */
#ifndef CLI_SERVE_LIBMHD_H
#define CLI_SERVE_LIBMHD_H

#include <microhttpd.h>

/* clang-format off */
#define LIBMHD_CALLS(CALL) \
    CALL(start_daemon) CALL(stop_daemon) CALL(lookup_connection_value) CALL(create_response_from_buffer) \
    CALL(create_response_from_callback) CALL(add_response_header) CALL(queue_response) CALL(destroy_response)
/* clang-format on */

/* NOLINTNEXTLINE(bugprone-macro-parentheses): a member's name */
#define LIBMHD_MEMBER(name) __typeof__(MHD_##name) *name;

typedef struct {
    LIBMHD_CALLS(LIBMHD_MEMBER)
} libmhd_calls;

extern libmhd_calls libmhd;

/* Returns NULL, or why it failed. */
const char *load_libmhd(void);

#endif
