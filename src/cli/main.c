#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "arguments.h"
#include "descriptor.h"
#include "heap.h"
#include "message.h"
#include "progress.h"
#include "signals.h"

static int run(const invocation *call) {
    if (has(call, OPT_HELP)) {
        print_help(call->command);
        return EXIT_SUCCESS;
    }
    if (has(call, OPT_VERSION)) {
        printf(PROGRAM " %s\n", hc_version());
        return EXIT_SUCCESS;
    }
    prepare_heap();
    (has(call, OPT_QUIET) ? silence : progress_enable)();
    return call->command->run(call);
}

/* Listings go through stdio unchecked. This is their one check. */
static bool close_standard_output(void) {
    bool failed_earlier = ferror(stdout) != 0;
    if (fclose(stdout) == 0 && !failed_earlier) return true;
    say_error("standard output: cannot write it: %s", strerror(errno ? errno : EIO));
    return false;
}

int main(int argc, char **argv) {
    reserve_standard_descriptors();
    install_signal_handlers();
    /* A message then leaves in one write, and does not mix with those of other processes. */
    (void)setvbuf(stderr, NULL, _IOLBF, BUFSIZ);

    invocation call;
    int status = parse_arguments(&call, argc, argv);
    if (status == 0) status = run(&call);
    progress_clear();
    return close_standard_output() ? status : EXIT_FAILURE;
}
