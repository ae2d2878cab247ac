/* A pool of threads in which the caller counts as one: it works while it waits. Threads start when there is first
 * something for them to do, and if the system refuses more, the work is done by those there are. */
#ifndef BASE_WORKERS_H
#define BASE_WORKERS_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

/* For a mutex that is taken often and held briefly: a thread tries for a moment before it goes to sleep. */
#ifdef PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP
#define HC_BUSY_MUTEX PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP
#else
#define HC_BUSY_MUTEX PTHREAD_MUTEX_INITIALIZER
#endif

typedef struct hc_workers hc_workers;

/* Make this the first member of a job's struct, zeroed but for `run`. The rest belongs to the pool, which gives a task
 * that is used again to the same thread if it can, since its buffers are in that core's cache. */
typedef struct hc_task {
    void (*run)(struct hc_task *task);
    struct hc_task *next;
    enum { HC_TASK_IDLE = 0, HC_TASK_QUEUED, HC_TASK_RUNNING } state;
    bool has_run;
    bool is_chore;
    pthread_t thread;
} hc_task;

/* Starts a thread that leaves signals from outside to the program's own threads. False if the system refuses. */
bool hc_thread_start(pthread_t *thread, void *(*run)(void *argument), void *argument);

/* NULL if memory runs out. */
hc_workers *hc_workers_create(unsigned threads);
/* No task may be outstanding. NULL is allowed. */
void hc_workers_free(hc_workers *workers);
unsigned hc_workers_threads(const hc_workers *workers);

/* The task must stay where it is until it has been waited for or withdrawn. With `workers` NULL it runs at
 * once. */
void hc_workers_submit(hc_workers *workers, hc_task *task);
/* Runs queued tasks until `task` is done. Not for use inside a task. */
void hc_workers_wait(hc_workers *workers, hc_task *task);
/* Drops the task if it has not started, and waits for it if it has. */
void hc_workers_withdraw(hc_workers *workers, hc_task *task);

/* Calls body(context, i) for each i below `count`, on this thread and any that are idle. May be used inside a task.
 * With `workers` NULL it is a plain loop. */
void hc_workers_for(hc_workers *workers, size_t count, void (*body)(void *context, size_t index), void *context);

/* As hc_workers_for(), for chores: a body that waits for no other task, so that a task can do it while it waits. */
void hc_workers_for_chores(hc_workers *workers, size_t count, void (*body)(void *context, size_t index), void *context);
/* Does the chores of others until hc_workers_raise() has set the flag. For use with no lock held. With `workers` NULL
 * the flag must be set already. */
void hc_workers_await(hc_workers *workers, const atomic_bool *flag);
void hc_workers_raise(hc_workers *workers, atomic_bool *flag);

#endif
