/* Everything that a handler calls here is async-signal-safe. */
#include "signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "progress.h"
#include "table.h"

static _Atomic(const char *) doomed_path, more_doomed[MOST_DOOMED];
static atomic_size_t more_count;

void delete_on_signal(const char *path) { doomed_path = path; }

void also_delete_on_signal(const char *path) {
    more_doomed[more_count] = path;
    more_count++;
}

void spare_on_signal(void) { more_count = 0; }

static void tidy(void) {
    const char *path = doomed_path;
    if (path) (void)unlink(path);
    for (size_t i = 0; i < more_count; i++) (void)unlink(more_doomed[i]);
    /* NOLINTNEXTLINE(bugprone-signal-handler,cert-sig30-c): it only calls write() */
    progress_clear();
}

static void on_termination(int number) {
    tidy();
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

/* Files are checked against their size before they are mapped, so this is a failing disk, a file cut meanwhile, or on
 * NFS one that another machine has replaced. */
static void on_bus_error(int number) {
    static const char MESSAGE[] =
        PROGRAM ": a file of the store cannot be read, or was changed while in use; run this again\n";
    (void)number;
    tidy();
    (void)!write(STDERR_FILENO, MESSAGE, sizeof MESSAGE - 1);
    _exit(EXIT_FAILURE);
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
    (void)signal(SIGBUS, on_bus_error);
}

static sigset_t held;

void hold_ending_signals(void) {
    static const int ENDING[] = {SIGHUP, SIGINT, SIGTERM};
    struct sigaction earlier;
    sigemptyset(&held);
    for (size_t i = 0; i < COUNT_OF(ENDING); i++)
        if (sigaction(ENDING[i], NULL, &earlier) == 0 && earlier.sa_handler != SIG_IGN) sigaddset(&held, ENDING[i]);
    sigaddset(&held, SIGUSR1);
    (void)pthread_sigmask(SIG_BLOCK, &held, NULL);
    (void)signal(SIGPIPE, SIG_IGN);
}

void wait_for_ending(void) {
    int number;
    (void)sigwait(&held, &number);
    /* If ending takes long, a second signal ends the program at once. */
    sigset_t again = held;
    sigdelset(&again, SIGUSR1);
    (void)pthread_sigmask(SIG_UNBLOCK, &again, NULL);
}

void ask_for_ending(void) { (void)kill(getpid(), SIGUSR1); }
