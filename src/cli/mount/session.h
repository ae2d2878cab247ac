/* Mounting a view, and answering for it on a few threads. */
#ifndef CLI_MOUNT_SESSION_H
#define CLI_MOUNT_SESSION_H

#include "arguments.h"

#define INSTEAD_OF_FUSE "'" PROGRAM " serve' gives the same files over HTTP"

/* Calls `ready` once the files are there, and returns when the folder is unmounted or a signal asks for that. Returns
 * false after saying why it could not be mounted. */
bool run_session(const invocation *call, const char *path, void (*ready)(void));

#endif
