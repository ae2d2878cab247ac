/* Where the server listens, and whom it lets in. */
#ifndef CLI_SERVE_DOOR_H
#define CLI_SERVE_DOOR_H

#include <netdb.h>

#include "serve/exchange.h"

typedef struct {
    char host[NI_MAXHOST]; /* as it was given, without brackets */
    char port[NI_MAXSERV];
    char origins[MOST_REPEATS][LONGEST_VALUE];
    size_t origin_count;
    bool on_loopback;
} door;

/* Returns 0, or EXIT_USAGE after saying what is wrong. */
int door_plan(door *self, const invocation *call);

/* Returns the listening socket and sets the port that it got, or returns -1 after saying why not. */
int door_open(door *self);

/* Judges a request by its head. If it is one to be answered, it adds the headers of CORS; otherwise it replies. */
bool door_admits(const door *self, exchange *x, const char *method);

#endif
