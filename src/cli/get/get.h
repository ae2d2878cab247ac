/* The forms of `get`. Each returns whether it succeeded, after saying why not. */
#ifndef CLI_GET_GET_H
#define CLI_GET_GET_H

#include "arguments.h"
#include "batch.h"
#include "output.h"

/* Opens what -o names, compressed if it is named so. */
bool open_sequence_output(output *out, const invocation *call, hc_store *store);

bool asks_for_regions(const invocation *call);
/* Returns 0 or EXIT_USAGE. */
int check_region_options(const invocation *call);

/* The whole file, or the regions that are asked for. */
bool get_one(const invocation *call, hc_store *store, const char *name);
/* Every sample, in whichever form is asked for. */
bool get_all(const invocation *call, hc_store *store);

bool get_regions(const invocation *call, hc_store *store, const char *name);
bool get_regions_of_all(const invocation *call, const batch *all);
bool get_joined(const invocation *call, batch *all);
bool get_files(const invocation *call, batch *all);

#endif
