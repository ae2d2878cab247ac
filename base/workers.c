#include "base/workers.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "base/bits.h"

#define MAX_THREADS 256
/* Far more than any task uses, and small enough for many threads under a limit on address space. */
#define STACK_SIZE ((size_t)1 << 20)
/* A few microseconds' work is not worth going to sleep for. */
#define SPINS 20000

struct hc_workers {
    pthread_mutex_t lock;
    pthread_cond_t queued;
    pthread_cond_t changed; /* a task was queued or finished, or a flag raised */
    hc_task *head;
    size_t waiting_tasks;
    unsigned limit;
    unsigned started;
    unsigned idle;
    atomic_uint awaiting; /* threads in hc_workers_await() */
    bool stopping;
    pthread_t threads[MAX_THREADS];
};

static hc_task **link_to(hc_workers *workers, const hc_task *task) {
    hc_task **link = &workers->head;
    while (*link != task) link = &(*link)->next;
    return link;
}

/* The oldest task, unless another thread ran it last and one of the next few was this thread's. */
static hc_task **link_to_next(hc_workers *workers) {
    hc_task **link = &workers->head;
    for (unsigned i = 0; *link && i < workers->limit; i++, link = &(*link)->next)
        if (!(*link)->has_run || pthread_equal((*link)->thread, pthread_self())) return link;
    return &workers->head;
}

/* Called and left with the lock held. */
static void run_task(hc_workers *workers, hc_task **link) {
    hc_task *task = *link;
    *link = task->next;
    task->has_run = true;
    task->thread = pthread_self();
    workers->waiting_tasks--;
    task->state = HC_TASK_RUNNING;
    pthread_mutex_unlock(&workers->lock);
    task->run(task);
    pthread_mutex_lock(&workers->lock);
    task->state = HC_TASK_IDLE;
    pthread_cond_broadcast(&workers->changed);
}

static void *serve(void *argument) {
    hc_workers *workers = argument;
    pthread_mutex_lock(&workers->lock);
    while (!workers->stopping) {
        if (workers->head) {
            workers->idle--;
            run_task(workers, link_to_next(workers));
            workers->idle++;
        } else {
            pthread_cond_wait(&workers->queued, &workers->lock);
        }
    }
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}

bool hc_thread_start(pthread_t *thread, void *(*run)(void *argument), void *argument) {
    static const int own[] = {SIGBUS, SIGSEGV, SIGILL, SIGFPE, SIGTRAP, SIGSYS, SIGPROF};
    pthread_attr_t attributes;
    sigset_t blocked, before;
    if (pthread_attr_init(&attributes) != 0) return false;
    (void)pthread_attr_setstacksize(&attributes, STACK_SIZE);
    sigfillset(&blocked);
    for (size_t i = 0; i < HC_COUNT_OF(own); i++) sigdelset(&blocked, own[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    bool started = pthread_create(thread, &attributes, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

static void start_thread(hc_workers *workers) {
    if (!hc_thread_start(&workers->threads[workers->started], serve, workers)) return;
    workers->started++;
    workers->idle++;
}

hc_workers *hc_workers_create(unsigned threads) {
    hc_workers *workers = malloc(sizeof *workers);
    if (!workers) return NULL;
    *workers = (hc_workers){.lock = PTHREAD_MUTEX_INITIALIZER,
                            .queued = PTHREAD_COND_INITIALIZER,
                            .changed = PTHREAD_COND_INITIALIZER,
                            .limit = (unsigned)hc_min(hc_max(threads, 1), MAX_THREADS)};
    return workers;
}

void hc_workers_free(hc_workers *workers) {
    if (!workers) return;
    pthread_mutex_lock(&workers->lock);
    workers->stopping = true;
    pthread_cond_broadcast(&workers->queued);
    pthread_mutex_unlock(&workers->lock);
    for (unsigned i = 0; i < workers->started; i++) pthread_join(workers->threads[i], NULL);
    free(workers);
}

unsigned hc_workers_threads(const hc_workers *workers) { return workers ? workers->limit : 1; }

void hc_workers_submit(hc_workers *workers, hc_task *task) {
    if (!workers) {
        task->run(task);
        return;
    }
    pthread_mutex_lock(&workers->lock);
    task->state = HC_TASK_QUEUED;
    task->next = NULL;
    *link_to(workers, NULL) = task;
    if (++workers->waiting_tasks > workers->idle && workers->started + 1 < workers->limit) start_thread(workers);
    pthread_cond_signal(&workers->queued);
    pthread_cond_broadcast(&workers->changed);
    pthread_mutex_unlock(&workers->lock);
}

void hc_workers_wait(hc_workers *workers, hc_task *task) {
    if (!workers) return;
    pthread_mutex_lock(&workers->lock);
    while (task->state != HC_TASK_IDLE) {
        if (workers->head) {
            run_task(workers, link_to_next(workers));
        } else {
            pthread_cond_wait(&workers->changed, &workers->lock);
        }
    }
    pthread_mutex_unlock(&workers->lock);
}

void hc_workers_withdraw(hc_workers *workers, hc_task *task) {
    if (!workers) return;
    pthread_mutex_lock(&workers->lock);
    if (task->state == HC_TASK_QUEUED) {
        *link_to(workers, task) = task->next;
        workers->waiting_tasks--;
        task->state = HC_TASK_IDLE;
    }
    while (task->state != HC_TASK_IDLE) pthread_cond_wait(&workers->changed, &workers->lock);
    pthread_mutex_unlock(&workers->lock);
}

void hc_workers_await(hc_workers *workers, const atomic_bool *flag) {
    for (unsigned i = 0; i < SPINS; i++)
        if (atomic_load(flag)) return;
    pthread_mutex_lock(&workers->lock);
    workers->awaiting++;
    while (!atomic_load(flag)) {
        hc_task **link = &workers->head;
        while (*link && !(*link)->is_chore) link = &(*link)->next;
        if (*link) {
            run_task(workers, link);
        } else {
            pthread_cond_wait(&workers->changed, &workers->lock);
        }
    }
    workers->awaiting--;
    pthread_mutex_unlock(&workers->lock);
}

void hc_workers_raise(hc_workers *workers, atomic_bool *flag) {
    atomic_store(flag, true);
    if (!workers || !workers->awaiting) return;
    pthread_mutex_lock(&workers->lock);
    pthread_cond_broadcast(&workers->changed);
    pthread_mutex_unlock(&workers->lock);
}

typedef struct {
    void (*body)(void *context, size_t index);
    void *context;
    size_t count;
    atomic_size_t next;
} shared_loop;

typedef struct {
    hc_task task;
    shared_loop *loop;
} loop_helper;

static void take_turns(shared_loop *loop) {
    for (size_t i; (i = atomic_fetch_add(&loop->next, 1)) < loop->count;) loop->body(loop->context, i);
}

static void help(hc_task *task) { take_turns(((loop_helper *)task)->loop); }

static void run_loop(hc_workers *workers, shared_loop *loop, bool of_chores) {
    loop_helper helpers[MAX_THREADS];
    size_t helper_count = loop->count ? hc_min(loop->count, hc_workers_threads(workers)) - 1 : 0;
    for (size_t i = 0; i < helper_count; i++) {
        helpers[i] = (loop_helper){{.run = help, .is_chore = of_chores}, loop};
        hc_workers_submit(workers, &helpers[i].task);
    }
    take_turns(loop);
    for (size_t i = 0; i < helper_count; i++) hc_workers_withdraw(workers, &helpers[i].task);
}

void hc_workers_for(hc_workers *workers, size_t count, void (*body)(void *context, size_t index), void *context) {
    run_loop(workers, &(shared_loop){body, context, count, 0}, false);
}

void hc_workers_for_chores(hc_workers *workers, size_t count, void (*body)(void *context, size_t index),
                           void *context) {
    run_loop(workers, &(shared_loop){body, context, count, 0}, true);
}
