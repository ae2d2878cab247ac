#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "descriptor.h"
#include "message.h"
#include "mount/session.h"

#ifdef FUSE_LIBRARY

/* Where the process in the background tells the first that the files are there. */
static int to_parent = -1;

/* Mounting would hide what is in it, and that might be the store. */
static int check_empty(const char *path) {
    DIR *folder = opendir(path);
    if (!folder) return errno;
    const struct dirent *entry;
    while ((entry = readdir(folder)) && (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)) continue;
    int code = entry ? ENOTEMPTY : 0;
    closedir(folder);
    return code;
}

static bool prepare_folder(const char *given, char path[PATH_MAX], bool *made) {
    *made = mkdir(given, 0777) == 0;
    bool is_there = *made || errno == EEXIST;
    int code = is_there && realpath(given, path) ? check_empty(path) : errno;
    if (code == ENOTCONN) {
        say_error("%s: an earlier mount there has died; end it with fusermount3 -u", given);
    } else if (code) {
        say_error("%s: cannot mount there: %s; name an empty folder, or a new one", given, strerror(code));
    }
    return !code;
}

static void announce(void) { say("mounted; Ctrl-C or fusermount3 -u ends it"); }

/* It lets go of the terminal, and of any pipe whose reader would wait for its end. */
static void detach(void) {
    int nowhere = open("/dev/null", O_RDWR | O_CLOEXEC);
    (void)setsid();
    say_to_log();
    for (int descriptor = 0; nowhere >= 0 && descriptor <= STDERR_FILENO; descriptor++) (void)dup2(nowhere, descriptor);
    if (nowhere >= 0) close(nowhere);
    (void)write_all(to_parent, "", 1);
    close(to_parent);
}

/* A child that fails says why itself, and ends without writing to the pipe. */
static bool wait_until_mounted(pid_t child, int from_child) {
    char byte;
    size_t size = 0;
    bool mounted = read_some(from_child, &byte, 1, &size) == 0 && size;
    if (!mounted) (void)waitpid(child, NULL, 0);
    close(from_child);
    if (mounted) say("mounted; fusermount3 -u ends it");
    return mounted;
}

/* The store is opened after the fork, since its threads and locks would not survive that. Both processes return. */
static bool run_in_background(const invocation *call, const char *path, bool *is_child) {
    int ends[2];
    pid_t child = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0) {
        say_error("cannot go into the background: %s; use --foreground", strerror(errno));
        return false;
    }
    *is_child = child == 0;
    close(*is_child ? ends[0] : ends[1]);
    if (!*is_child) return wait_until_mounted(child, ends[0]);
    to_parent = ends[1];
    return run_session(call, path, detach);
}

int run_mount(const invocation *call) {
    char path[PATH_MAX];
    bool made, is_child = false;
    if (!prepare_folder(call->operands[0], path, &made)) return EXIT_FAILURE;
    bool ok = has(call, OPT_FOREGROUND) ? run_session(call, path, announce) : run_in_background(call, path, &is_child);
    if (!ok && made && !is_child) (void)rmdir(path);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

#else

int run_mount(const invocation *call) {
    (void)call;
    say_error("this program was built without FUSE; install libfuse3-dev and build it again, or else " INSTEAD_OF_FUSE);
    return EXIT_FAILURE;
}

#endif
