/* The forms of `get`. Each returns whether it succeeded, after saying why not. */
#ifndef CLI_GET_H
#define CLI_GET_H

#include "arguments.h"
#include "output.h"

/* Opens what -o names, and makes it BGZF if it is named so. */
bool open_sequence_output(output *out, const invocation *call, hc_store *store);

bool asks_for_regions(const invocation *call);
/* Returns 0 or EXIT_USAGE. */
int check_region_options(const invocation *call);

/* The whole file, or the regions among the operands after the first. */
bool get_one(const invocation *call, hc_store *store, const char *name);
bool get_regions(const invocation *call, hc_store *store, const char *name);
bool get_all(const invocation *call, hc_store *store);

#endif
