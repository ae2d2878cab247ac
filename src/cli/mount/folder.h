/* The answers to the kernel's requests: one folder, with the files of a view. */
#ifndef CLI_MOUNT_FOLDER_H
#define CLI_MOUNT_FOLDER_H

#include "mount/libfuse.h"
#include "view/view.h"

typedef struct opened opened;

/* The user data of the session. */
typedef struct {
    view view;
    struct fuse_session *session;
    pthread_mutex_t mutex; /* over the list */
    opened *open;
} folder;

extern const struct fuse_lowlevel_ops FOLDER_OPERATIONS;

/* Closes what the kernel has not, once the session is over. */
void folder_close_all(folder *self);

#endif
