/* Everything that a handler calls here is async-signal-safe. */
#include "signals.h"

#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "progress.h"
#include "table.h"

/* How far past the end of a mapping a read may land and still be taken for one that ran off it. */
#define OVERRUN 4096

static _Atomic(const char *) doomed_path;
static _Atomic(const char *) blamed_path;
static struct sigaction earlier_bus, earlier_segv;

void delete_on_signal(const char *path) { doomed_path = path; }
void blame_faults_on(const char *path) { blamed_path = path; }

static void tidy(void) {
    const char *path = doomed_path;
    if (path) (void)unlink(path);
    progress_clear();
}

static void on_termination(int number) {
    tidy();
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

static uintptr_t read_hex(char **at) {
    static const char DIGITS[] = "0123456789abcdef";
    uintptr_t value = 0;
    for (; **at && strchr(DIGITS, **at); ++*at) value = value * 16 + (uintptr_t)(strchr(DIGITS, **at) - DIGITS);
    if (**at) ++*at;
    return value;
}

/* Whether `path`, which this cuts short, is `root` or lies under it. */
static bool is_within(char *path, const struct stat *root) {
    for (char *end = path + strlen(path); end; end = strrchr(path, '/')) {
        struct stat status;
        *end = '\0';
        if (stat(path, &status) == 0 && status.st_dev == root->st_dev && status.st_ino == root->st_ino) return true;
    }
    return false;
}

/* `line` is from /proc/self/maps: "START-END ... PATH". */
static bool explains_fault(char *line, const siginfo_t *fault, const struct stat *root) {
    uintptr_t address = (uintptr_t)fault->si_addr, start = read_hex(&line), end = read_hex(&line);
    /* A segmentation fault inside a readable mapping is a write, which no damage explains. */
    if (fault->si_signo == SIGSEGV && line[0] == 'r') start = end;
    char *path = strchr(line, '/');
    return address >= start && address < end + OVERRUN && path && is_within(path, root);
}

static bool is_fault_in(const char *path, const siginfo_t *fault) {
    struct stat root;
    int maps = stat(path, &root) == 0 ? open("/proc/self/maps", O_RDONLY) : -1;
    if (maps < 0) return false;
    char line[PATH_MAX + 128], byte;
    bool found = false;
    for (size_t size = 0; !found && read(maps, &byte, 1) == 1;) {
        if (byte != '\n') {
            if (size + 1 < sizeof line) line[size++] = byte;
            continue;
        }
        line[size] = '\0';
        size = 0;
        found = explains_fault(line, fault, &root);
    }
    close(maps);
    return found;
}

static void write_text(const char *text) {
    for (; *text; text++)
        if (write(STDERR_FILENO, (unsigned char)*text < ' ' ? "?" : text, 1) != 1) return;
}

static void on_fault(int number, siginfo_t *fault, void *context) {
    (void)context;
    const char *path = blamed_path;
    bool sent = fault->si_code <= 0;
    tidy();
    if (!sent && path && is_fault_in(path, fault)) {
        write_text(PROGRAM ": ");
        write_text(path);
        write_text(": a file is damaged, cut short or unreadable; restore it from a backup");
        ssize_t ignored = write(STDERR_FILENO, "\n", 1);
        (void)ignored;
        _exit(EXIT_FAILURE);
    }
    /* On return the fault happens again, and goes to a sanitizer or ends the program. */
    (void)sigaction(number, number == SIGBUS ? &earlier_bus : &earlier_segv, NULL);
    if (sent) (void)raise(number);
}

void install_signal_handlers(void) {
    static const int TERMINATING[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU};
    struct sigaction ending = {.sa_handler = on_termination}, earlier;
    for (size_t i = 0; i < COUNT_OF(TERMINATING); i++)
        if (sigaction(TERMINATING[i], NULL, &earlier) == 0 && earlier.sa_handler != SIG_IGN) /* as under nohup */
            (void)sigaction(TERMINATING[i], &ending, NULL);
    (void)sigaction(SIGPIPE, &ending, NULL);
    /* A write past the limit on file size then fails like any other. */
    (void)signal(SIGXFSZ, SIG_IGN);

    struct sigaction faulting = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    (void)sigaction(SIGBUS, &faulting, &earlier_bus);
    (void)sigaction(SIGSEGV, &faulting, &earlier_segv);
}
