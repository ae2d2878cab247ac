/* The HTTP server: a thread for each connection, which a route answers. */
#ifndef CLI_SERVE_SERVER_H
#define CLI_SERVE_SERVER_H

#include "arguments.h"

/* Runs until a signal ends it, and returns the exit status. */
int run_server(const invocation *call);

#endif
