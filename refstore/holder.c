#include "refstore/holder.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/checksum.h"
#include "refstore/mount.h"

#define HOST_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-"

enum { PROCESS, SINCE, BOOT, SPACE, DEVICE, FLAGS, UNIQUE, FIELDS };
enum { IS_LOCAL = 1, HAS_LOCK = 2 };

hc_holder hc_holder_self(const char *folder) {
    hc_holder self = {.process = (uint64_t)getpid(), .local = hc_mount_of(folder) == HC_MOUNT_LOCAL};
    struct stat info;
    char boot[64];
    (void)gethostname(self.host, sizeof self.host - 1);
    for (char *letter = self.host; *letter; letter++)
        if (!strchr(HOST_LETTERS, *letter)) *letter = '-';
    if (hc_read_text("/proc/sys/kernel/random/boot_id", boot, sizeof boot) == 0)
        self.boot = hc_checksum(hc_text_bytes(boot));
    if (stat("/proc/self/ns/pid", &info) == 0) self.space = info.st_ino;
    if (stat(folder, &info) == 0) self.device = info.st_dev;
    return self;
}

hc_holder_name hc_holder_write(const hc_holder *holder) {
    hc_holder_name name;
    (void)snprintf(name.text, sizeof name.text,
                   "%s_%" PRIu64 "_%" PRIu64 "_%" PRIu64 "_%" PRIu64 "_%" PRIu64 "_%d_%" PRIu64, holder->host,
                   holder->process, holder->since, holder->boot, holder->space, holder->device,
                   holder->local * IS_LOCAL | holder->locks * HAS_LOCK, holder->unique);
    return name;
}

bool hc_holder_read(hc_holder *holder, const char *name) {
    uint64_t fields[FIELDS];
    size_t host_size = strspn(name, HOST_LETTERS);
    const char *rest = name + host_size;
    for (unsigned i = 0; i < FIELDS; i++) {
        if (*rest != '_') return false;
        char *end;
        fields[i] = strtoull(rest + 1, &end, 10);
        rest = end;
    }
    if (*rest || host_size >= sizeof holder->host || !fields[PROCESS] || fields[PROCESS] > INT_MAX) return false;
    *holder = (hc_holder){.process = fields[PROCESS],
                          .since = fields[SINCE],
                          .boot = fields[BOOT],
                          .space = fields[SPACE],
                          .device = fields[DEVICE],
                          .local = fields[FLAGS] & IS_LOCAL,
                          .locks = fields[FLAGS] & HAS_LOCK,
                          .unique = fields[UNIQUE]};
    memcpy(holder->host, name, host_size);
    return true;
}

/* 0 if the lock was taken and a second descriptor runs into it, EAGAIN if another has it, or else ENOLCK: some mounts
 * grant every lock and keep none. */
static int lock_and_prove(int fd, const char *path, short type) {
    int code = hc_lock_open_file(fd, type, false);
    if (code) return code == EAGAIN ? EAGAIN : ENOLCK;
    struct flock probe = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    int second = open(path, O_RDONLY | O_CLOEXEC);
    if (second < 0) return ENOLCK;
    bool seen = fcntl(second, F_OFD_GETLK, &probe) == 0 && probe.l_type == type && probe.l_pid != 0;
    close(second);
    return seen ? 0 : ENOLCK;
}

bool hc_holder_lock(int fd, const char *path) { return lock_and_prove(fd, path, F_WRLCK) == 0; }

static hc_fate fate_by_lock(const char *path) {
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) return HC_OUT_OF_SIGHT;
    int code = lock_and_prove(fd, path, F_RDLCK);
    close(fd);
    return code == 0 ? HC_DEAD : code == EAGAIN ? HC_ALIVE : HC_OUT_OF_SIGHT;
}

static bool has_ended(pid_t process) {
    if (kill(process, 0) != 0 && errno == ESRCH) return true;
    bool ended = false;
#ifdef SYS_pidfd_open /* which also tells of one that its parent has not yet waited for */
    struct pollfd watch = {.fd = (int)syscall(SYS_pidfd_open, process, 0), .events = POLLIN};
    if (watch.fd < 0) return false;
    ended = poll(&watch, 1, 0) == 1 && watch.revents & POLLIN;
    close(watch.fd);
#endif
    return ended;
}

hc_fate hc_holder_fate(const hc_holder *holder, const char *path, const hc_holder *self) {
    /* No two kernels have one disk at a time, so there a lock speaks for every container, and for earlier boots. On a
     * shared mount the host's name must agree too, since machines cloned from a snapshot have one boot id. */
    bool one_disk = holder->local && self->local, one_boot = self->boot && holder->boot == self->boot;
    if (!one_disk && !(one_boot && strcmp(holder->host, self->host) == 0)) return HC_OUT_OF_SIGHT;
    hc_fate fate = holder->locks && (one_disk || holder->device == self->device) ? fate_by_lock(path) : HC_OUT_OF_SIGHT;
    if (fate == HC_ALIVE || (fate == HC_DEAD && one_disk)) return fate;
    if (!one_boot || !self->space || holder->space != self->space || holder->process == self->process) return fate;
    /* A process of that number may be a later one, so it proves nothing. */
    return has_ended((pid_t)holder->process) ? HC_DEAD : HC_OUT_OF_SIGHT;
}
