/* The calls of libfuse 3 that are used, once it is loaded. */
#ifndef CLI_MOUNT_LIBFUSE_H
#define CLI_MOUNT_LIBFUSE_H

#define FUSE_USE_VERSION 31
#include <fuse_lowlevel.h>

/* clang-format off */
#define LIBFUSE_CALLS(CALL) \
    CALL(session_mount) CALL(session_unmount) CALL(session_destroy) CALL(session_exited) CALL(session_receive_buf) \
    CALL(session_process_buf) CALL(opt_free_args) CALL(req_userdata) CALL(reply_err) CALL(reply_entry) CALL(reply_attr) \
    CALL(reply_open) CALL(reply_buf) CALL(add_direntry_plus) CALL(lowlevel_notify_inval_inode)
/* clang-format on */

/* NOLINTNEXTLINE(bugprone-macro-parentheses): a member's name */
#define LIBFUSE_MEMBER(name) __typeof__(fuse_##name) *name;

typedef struct {
    /* Later headers have a macro in the place of this function, which their library still has. */
    struct fuse_session *(*session_new)(struct fuse_args *arguments, const struct fuse_lowlevel_ops *operations,
                                        size_t size, void *user);
    LIBFUSE_CALLS(LIBFUSE_MEMBER)
} libfuse_calls;

extern libfuse_calls libfuse;

/* Returns NULL, or why it failed. */
const char *load_libfuse(void);

#endif
