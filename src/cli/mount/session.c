#include "mount/session.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "message.h"
#include "mount/folder.h"
#include "numbers.h"
#include "signals.h"

#define DEVICE "/dev/fuse"
/* Beyond those that decode, since a request keeps its thread while it waits. */
#define SPARE_THREADS 30
#define MOST_THREADS 96

typedef struct {
    pthread_t thread;
    struct fuse_session *session;
    struct fuse_buf request;
} answerer;

static bool has_fuse(void) {
    const char *missing = load_libfuse();
    if (missing) {
        say_error("FUSE is not installed (%s); install fuse3, or else " INSTEAD_OF_FUSE, missing);
        return false;
    }
    if (access(DEVICE, R_OK | W_OK) == 0) return true;
    say_error("FUSE is %s here (" DEVICE ": %s); " INSTEAD_OF_FUSE, errno == ENOENT ? "missing" : "not allowed",
              strerror(errno));
    return false;
}

/* libfuse and its helper print why they fail, which is caught to make one message of it. */
static bool mount_at(struct fuse_session *session, const char *path) {
    char said[512] = "";
    int caught = memfd_create("messages", MFD_CLOEXEC), own = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    bool catches = caught >= 0 && own >= 0 && dup2(caught, STDERR_FILENO) >= 0;
    bool mounted = libfuse.session_mount(session, path) == 0;
    if (catches) (void)!pread(caught, said, sizeof said - 1, 0);
    if (catches) (void)dup2(own, STDERR_FILENO);
    if (caught >= 0) close(caught);
    if (own >= 0) close(own);
    if (!mounted)
        say_error("%s: FUSE is not allowed to mount here (%.*s); " INSTEAD_OF_FUSE, path, (int)strcspn(said, "\n"),
                  said);
    return mounted;
}

/* It can be cancelled only while it waits for a request. */
static void *answer(void *argument) {
    answerer *self = argument;
    for (int size = 1; (size > 0 || size == -EINTR) && !libfuse.session_exited(self->session);) {
        (void)pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
        size = libfuse.session_receive_buf(self->session, &self->request);
        (void)pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
        if (size > 0) libfuse.session_process_buf(self->session, &self->request);
    }
    ask_for_ending();
    return NULL;
}

/* Makes do with fewer if the system refuses more. Returns how many, or 0 after saying why. */
static size_t start_answerers(const folder *mounted, answerer crew[MOST_THREADS]) {
    size_t wanted = smaller(hc_store_threads(mounted->view.store) + SPARE_THREADS, MOST_THREADS), count = 0;
    for (; count < wanted; count++) {
        crew[count] = (answerer){.session = mounted->session};
        int code = pthread_create(&crew[count].thread, NULL, answer, &crew[count]);
        if (code && !count) say_error("cannot start a thread: %s", strerror(code));
        if (code) break;
    }
    return count;
}

static void stop_answerers(answerer *crew, size_t count) {
    for (size_t i = 0; i < count; i++) (void)pthread_cancel(crew[i].thread);
    for (size_t i = 0; i < count; i++) {
        (void)pthread_join(crew[i].thread, NULL);
        free(crew[i].request.mem);
    }
}

static bool answer_until_ended(folder *mounted, void (*ready)(void)) {
    answerer crew[MOST_THREADS];
    size_t count = start_answerers(mounted, crew);
    if (!count) return false;
    ready();
    wait_for_ending();
    mounted->view.closing = true;
    stop_answerers(crew, count);
    return true;
}

static bool mount_view(folder *self, const char *path, void (*ready)(void)) {
    char program[] = PROGRAM, options[] = "-oro,fsname=" PROGRAM ",subtype=hecate", *words[] = {program, options};
    struct fuse_args arguments = FUSE_ARGS_INIT(COUNT_OF(words), words);
    self->session = libfuse.session_new(&arguments, &FOLDER_OPERATIONS, sizeof FOLDER_OPERATIONS, self);
    libfuse.opt_free_args(&arguments);
    if (!self->session) {
        say_error("FUSE could not be started; " INSTEAD_OF_FUSE);
        return false;
    }
    hold_ending_signals();
    bool mounted = mount_at(self->session, path), ok = mounted && answer_until_ended(self, ready);
    if (mounted) libfuse.session_unmount(self->session);
    libfuse.session_destroy(self->session);
    folder_close_all(self);
    return ok;
}

bool run_session(const invocation *call, const char *path, void (*ready)(void)) {
    folder self = {.mutex = PTHREAD_MUTEX_INITIALIZER};
    bool ok = has_fuse() && view_open(&self.view, call) && mount_view(&self, path, ready);
    view_close(&self.view);
    return ok;
}
