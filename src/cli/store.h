/* From the command line to the library's handles and structs. Each says why when it fails. */
#ifndef CLI_STORE_H
#define CLI_STORE_H

#include "arguments.h"

/* The store, or with --file that file. NULL if it cannot be opened. */
hc_store *open_store(const invocation *call, hc_open_mode mode);

/* A .hec file is read in any order, so one that comes through a pipe is first copied to a nameless file in $TMPDIR.
 * Returns the path to read, which lasts until the next call, or NULL. */
const char *seekable_path(const char *path);

hc_put_options put_options(const invocation *call);

/* Describes a file to store, or standard input for "-". `name` may be NULL. Returns 0 or EXIT_USAGE. */
int describe_input(const invocation *call, const char *path, const char *name, hc_input *input);

#endif
