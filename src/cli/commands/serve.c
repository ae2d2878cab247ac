#include <stdlib.h>

#include "arguments.h"
#include "message.h"
#include "serve/server.h"

int run_serve(const invocation *call) {
#ifdef HTTP_LIBRARY
    return run_server(call);
#else
    (void)call;
    say_error("this program was built without its server; install libmicrohttpd-dev and build it again");
    return EXIT_FAILURE;
#endif
}
