#include "descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "message.h"

/* The most that Linux allows by default. */
#define PIPE_SIZE (1 << 20)

int open_input(const char *path) {
    int descriptor = is_dash(path) ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_NOCTTY);
    if (descriptor < 0) say_error("%s: cannot open it: %s", input_label(path), strerror(errno));
    return descriptor;
}

/* After a failed call. Another program may have left a shared pipe or terminal non-blocking. */
static bool can_retry(int descriptor, short events) {
    if (errno != EAGAIN) return errno == EINTR;
    return poll(&(struct pollfd){.fd = descriptor, .events = events}, 1, -1) >= 0 || errno == EINTR;
}

int read_some(int descriptor, void *data, size_t capacity, size_t *size) {
    ssize_t got;
    do got = read(descriptor, data, capacity);
    while (got < 0 && can_retry(descriptor, POLLIN));
    *size = got < 0 ? 0 : (size_t)got;
    return got < 0 ? errno : 0;
}

int write_all(int descriptor, const void *data, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t wrote = write(descriptor, (const char *)data + done, size - done);
        if (wrote == 0) return ENOSPC;
        if (wrote < 0 && !can_retry(descriptor, POLLOUT)) return errno;
        if (wrote > 0) done += (size_t)wrote;
    }
    return 0;
}

void enlarge_pipe(int descriptor) {
#ifdef F_SETPIPE_SZ
    (void)fcntl(descriptor, F_SETPIPE_SZ, PIPE_SIZE);
#else
    (void)descriptor;
#endif
}

void reserve_standard_descriptors(void) {
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0) (void)open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}
