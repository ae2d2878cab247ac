/* Preloaded into the program to stand in for another machine or file system.
 *
 *   PLACE_SYSTEM=HEX  the magic number that statfs() gives
 *   PLACE_HOST=NAME   the machine's name
 *   PLACE_FLOCK=N     flock() does nothing, and fails with this errno value unless it is 0
 *   PLACE_FCNTL=N     the same for the locks of fcntl()
 *   PLACE_PAGE=N      the size of the kernel's pages
 *   PLACE_STOP=N      the process stops itself before its Nth pread()
 *   PLACE_STALE=N     its Nth pread() gives zeros, as an old copy in a client's cache might */
#undef _FILE_OFFSET_BITS
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <sys/vfs.h>
#include <unistd.h>

#pragma GCC visibility push(default)

static long setting(const char *name, int base) {
    const char *text = getenv(name);
    return text ? strtol(text, NULL, base) : -1;
}

static int pretend(long code) { return code ? (errno = (int)code, -1) : 0; }

static int control(int fd, int command, void *argument) {
    bool locks = (command >= F_GETLK && command <= F_SETLKW) || (command >= F_OFD_GETLK && command <= F_OFD_SETLKW);
    long code = locks ? setting("PLACE_FCNTL", 10) : -1;
    if (code == 0 && (command == F_GETLK || command == F_OFD_GETLK)) ((struct flock *)argument)->l_type = F_UNLCK;
    return code < 0 ? (int)syscall(SYS_fcntl, fd, command, argument) : pretend(code);
}

#define FCNTL(name)                                                                                                    \
    int name(int fd, int command, ...) {                                                                               \
        va_list rest;                                                                                                  \
        va_start(rest, command);                                                                                       \
        void *argument = va_arg(rest, void *);                                                                         \
        va_end(rest);                                                                                                  \
        return control(fd, command, argument);                                                                         \
    }

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's are reserved */
FCNTL(fcntl)
FCNTL(fcntl64)

int flock(int fd, int operation) {
    long code = setting("PLACE_FLOCK", 10);
    return code < 0 ? (int)syscall(SYS_flock, fd, operation) : pretend(code);
}

int statfs64(const char *path, struct statfs64 *info) {
    int result = (int)syscall(SYS_statfs, path, info);
    if (getenv("PLACE_SYSTEM")) info->f_type = setting("PLACE_SYSTEM", 16);
    return result;
}

int gethostname(char *name, size_t size) {
    struct utsname real;
    const char *host = getenv("PLACE_HOST");
    return (!host && uname(&real) != 0) || snprintf(name, size, "%s", host ? host : real.nodename) < 0 ? -1 : 0;
}

long sysconf(int name) {
    union {
        void *found;
        long (*call)(int);
    } next = {dlsym(RTLD_NEXT, "sysconf")};
    return name == _SC_PAGESIZE && getenv("PLACE_PAGE") ? setting("PLACE_PAGE", 10) : next.call(name);
}

ssize_t pread64(int fd, void *data, size_t size, off64_t at) {
    static atomic_long calls;
    long call = ++calls;
    if (call == setting("PLACE_STOP", 10)) (void)raise(SIGSTOP);
    ssize_t got = syscall(SYS_pread64, fd, data, size, at);
    if (call == setting("PLACE_STALE", 10) && got > 0) memset(data, 0, (size_t)got);
    return got;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
