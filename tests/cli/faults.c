/* Preloaded into the program to make one call fail, and to log those that reach the disk.
 *
 *   FAULT=io:N      the Nth write, sync, rename or the like fails with ENOSPC
 *   FAULT=kill:N    the process is killed in its place
 *   FAULT=memory:N  the Nth allocation fails
 *   FAULT_LOG=FILE  gets a line for each such call, and the line "fault" if one was made */
#undef _FILE_OFFSET_BITS
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#pragma GCC visibility push(default)

static const char *fault = "";
static atomic_long countdown;
static int log_fd = -1;

__attribute__((constructor)) static void start(void) {
    const char *setting = getenv("FAULT"), *log = getenv("FAULT_LOG");
    if (log) log_fd = open(log, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, 0666);
    if (setting && strchr(setting, ':')) countdown = strtol(strchr(setting, ':') + 1, NULL, 10);
    if (setting) fault = setting;
}

static void note(const char *call, const char *path) {
    char line[PATH_MAX + 32];
    (void)syscall(SYS_write, log_fd, line, snprintf(line, sizeof line, "%s %s\n", call, path));
}

static bool strikes(const char *kind) {
    if (strncmp(fault, kind, strlen(kind)) != 0 || --countdown != 0) return false;
    note("fault", "");
    return true;
}

static bool fails(const char *call, const char *path) {
    if (strikes("kill")) (void)raise(SIGKILL);
    if (strikes("io")) return (errno = ENOSPC);
    note(call, path);
    return false;
}

static bool fails_on(const char *call, int fd) {
    char proc_path[32], target[PATH_MAX] = "";
    (void)snprintf(proc_path, sizeof proc_path, "/proc/self/fd/%d", fd);
    if (readlink(proc_path, target, sizeof target - 1) < 0 || target[0] != '/' || fd <= STDERR_FILENO) return false;
    return fails(strcmp(call, "write") == 0 && fcntl(fd, F_GETFL) & O_DSYNC ? "syncwrite" : call, target);
}

/* Defines the function in front of the C library's. */
#define INTERPOSE(type, name, parameters, arguments, refused)                                                          \
    type name parameters {                                                                                             \
        union {                                                                                                        \
            void *found;                                                                                               \
            __typeof__(name) *call;                                                                                    \
        } next = {dlsym(RTLD_NEXT, #name)};                                                                            \
        return (refused) ? -1 : next.call arguments; /* NOLINT(bugprone-macro-parentheses) */                          \
    }

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's are reserved */
INTERPOSE(ssize_t, write, (int fd, const void *data, size_t size), (fd, data, size), fails_on("write", fd))
INTERPOSE(ssize_t, writev, (int fd, const struct iovec *parts, int count), (fd, parts, count), fails_on("write", fd))
INTERPOSE(ssize_t, pwrite, (int fd, const void *data, size_t size, off_t at), (fd, data, size, at),
          fails_on("write", fd))
INTERPOSE(int, fsync, (int fd), (fd), fails_on("sync", fd))
INTERPOSE(int, fdatasync, (int fd), (fd), fails_on("sync", fd))
INTERPOSE(int, syncfs, (int fd), (fd), fails_on("syncfs", fd))
INTERPOSE(int, ftruncate, (int fd, off_t size), (fd, size), fails_on("truncate", fd))
INTERPOSE(int, mkdir, (const char *path, mode_t mode), (path, mode), fails("mkdir", path))
INTERPOSE(int, rename, (const char *from, const char *to), (from, to), fails("rename", to))
INTERPOSE(int, renameat, (int a, const char *from, int b, const char *to), (a, from, b, to), fails("rename", to))
INTERPOSE(int, renameat2, (int a, const char *from, int b, const char *to, unsigned flags), (a, from, b, to, flags),
          fails("rename", to))

/* dlsym() allocates, so these go by the C library's second names. */
void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_memalign(size_t alignment, size_t size) __asm__("__libc_memalign");

static bool out_of_memory(void) { return strikes("memory") && (errno = ENOMEM); }

void *malloc(size_t size) { return out_of_memory() ? NULL : real_malloc(size); }
void *calloc(size_t count, size_t size) { return out_of_memory() ? NULL : real_calloc(count, size); }
void *aligned_alloc(size_t alignment, size_t size) { return out_of_memory() ? NULL : real_memalign(alignment, size); }

int posix_memalign(void **memory, size_t alignment, size_t size) {
    return (*memory = aligned_alloc(alignment, size)) ? 0 : ENOMEM;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
