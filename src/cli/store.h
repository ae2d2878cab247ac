/* From the command line to the library's handles and structs. Each says why when it fails. */
#ifndef CLI_STORE_H
#define CLI_STORE_H

#include "arguments.h"

const char *store_path(const invocation *call);
/* The last part of its path, or with --file of that. */
const char *store_title(const invocation *call);
hc_store_options store_options(const invocation *call, hc_open_mode mode);

/* The store, or with --file that file. NULL if it cannot be opened. */
hc_store *open_store(const invocation *call, hc_open_mode mode);
hc_store *open_file(const invocation *call, const char *path);
/* Either, for reading, with these options. */
hc_store *open_reader(const invocation *call, const hc_store_options *options);
/* A handle for its threads and messages alone. */
hc_store *open_no_store(const invocation *call);

/* Opens the sample that the first operand names, does the work, and returns the exit status. */
int with_sample(const invocation *call, bool (*work)(const invocation *call, hc_store *store, hc_sample *sample));

/* Returns EXIT_USAGE if a .hec file written to this path would go to a terminal, and otherwise 0. */
int refuse_terminal(const invocation *call, const char *path);

/* Standard input, or a shell's <(...), which would be stored as "63". */
bool is_nameless(const char *path);

/* A .hec file is read in any order, so one that comes through a pipe is first copied to a nameless file in $TMPDIR.
 * Returns the path to read, which lasts until the next call, or NULL. */
const char *seekable_path(const char *path);

/* A file in $TMPDIR that has no name, or -1 with errno set. */
int nameless_file(void);

hc_put_options put_options(const invocation *call);

/* Describes a file to store, or standard input for "-". `name` may be NULL. Returns 0 or EXIT_USAGE. */
int describe_input(const invocation *call, const char *path, const char *name, hc_input *input);

#endif
