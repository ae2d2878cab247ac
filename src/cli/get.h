/* The forms of `get`. Each returns whether it succeeded, after saying why not. */
#ifndef CLI_GET_H
#define CLI_GET_H

#include "arguments.h"
#include "output.h"

/* Opens what -o names, and makes it BGZF if it is named so. */
bool open_sequence_output(output *out, const invocation *call, hc_store *store);

bool get_regions(const invocation *call, hc_store *store);
bool get_all(const invocation *call, hc_store *store);

#endif
