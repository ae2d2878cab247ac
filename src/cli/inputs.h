/* The files that a command is given, as operands and with --from. */
#ifndef CLI_INPUTS_H
#define CLI_INPUTS_H

#include "arguments.h"

/* Does the work, unless the list is empty, and returns the exit status. */
int with_inputs(const invocation *call, int (*work)(const invocation *call, const hc_input *inputs, size_t count));

#endif
