#include "crew.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "numbers.h"

/* So that one slow run does not hold up the others. */
#define RUNS_A_THREAD 3

typedef struct {
    const crew_plan *plan;
    size_t runs;
    size_t ring;    /* the runs that there is room for */
    char *outcomes; /* of those */

    pthread_mutex_t mutex; /* over the rest */
    pthread_cond_t has_room, has_finished;
    bool *finished;
    size_t begun, taken;
    bool stopped;
} crew;

static size_t end_of(const crew *c, size_t run) { return smaller((run + 1) * c->plan->run, c->plan->count); }

static void *outcome_of(const crew *c, size_t index) {
    return c->outcomes + index % (c->ring * c->plan->run) * c->plan->outcome_size;
}

/* Called with the mutex. False if no run can be begun now. */
static bool work_once(crew *c) {
    const crew_plan *plan = c->plan;
    if (c->begun == smaller(c->runs, c->taken + c->ring)) return false;
    size_t run = c->begun++;
    pthread_mutex_unlock(&c->mutex);
    for (size_t i = run * plan->run; i < end_of(c, run); i++)
        plan->work(plan->user, i, memset(outcome_of(c, i), 0, plan->outcome_size));
    pthread_mutex_lock(&c->mutex);
    c->finished[run % c->ring] = true;
    pthread_cond_signal(&c->has_finished);
    return true;
}

static void *help(void *argument) {
    crew *c = argument;
    pthread_mutex_lock(&c->mutex);
    while (!c->stopped)
        if (!work_once(c)) pthread_cond_wait(&c->has_room, &c->mutex);
    pthread_mutex_unlock(&c->mutex);
    return NULL;
}

static bool take_run(const crew *c, size_t run, bool wanted) {
    const crew_plan *plan = c->plan;
    for (size_t i = run * plan->run; i < end_of(c, run); i++) {
        wanted = wanted && plan->take(plan->user, i, outcome_of(c, i));
        if (plan->drop) plan->drop(outcome_of(c, i));
    }
    return wanted;
}

static void lead(crew *c) {
    pthread_mutex_lock(&c->mutex);
    for (bool wanted = true; wanted && c->taken < c->runs;) {
        if (!c->finished[c->taken % c->ring]) {
            if (!work_once(c)) pthread_cond_wait(&c->has_finished, &c->mutex);
            continue;
        }
        pthread_mutex_unlock(&c->mutex);
        wanted = take_run(c, c->taken, true);
        pthread_mutex_lock(&c->mutex);
        c->finished[c->taken++ % c->ring] = false;
        pthread_cond_signal(&c->has_room);
    }
    c->stopped = true;
    pthread_cond_broadcast(&c->has_room);
    pthread_mutex_unlock(&c->mutex);
}

/* Signals from outside are left to the caller's thread, which owns the output. */
static size_t start_threads(crew *c, pthread_t *threads, size_t wanted) {
    sigset_t blocked, before;
    size_t count = 0;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGBUS);
    sigdelset(&blocked, SIGSEGV);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    while (count < wanted && pthread_create(&threads[count], NULL, help, c) == 0) count++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return count;
}

hc_status run_crew(const crew_plan *plan, hc_error *error) {
    crew c = {.plan = plan,
              .runs = (plan->count + plan->run - 1) / plan->run,
              .mutex = PTHREAD_MUTEX_INITIALIZER,
              .has_room = PTHREAD_COND_INITIALIZER,
              .has_finished = PTHREAD_COND_INITIALIZER};
    if (!c.runs) return HC_OK;
    size_t wanted = smaller(plan->threads, c.runs);
    c.ring = wanted * RUNS_A_THREAD;
    c.finished = calloc(c.ring, sizeof *c.finished);
    c.outcomes = calloc(c.ring * plan->run, plan->outcome_size);
    pthread_t *threads = calloc(wanted, sizeof *threads);
    bool ok = threads && c.finished && c.outcomes;
    if (ok) {
        size_t started = start_threads(&c, threads, wanted - 1);
        lead(&c);
        while (started) pthread_join(threads[--started], NULL);
        while (c.taken < c.begun) (void)take_run(&c, c.taken++, false);
    }
    free(c.outcomes);
    free(c.finished);
    free(threads);
    return ok ? HC_OK : fail_memory(error);
}
