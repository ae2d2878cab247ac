#include <sched.h>

#include "base/workers.h"
#include "tests/support.h"

typedef struct {
    hc_workers *workers;
    atomic_uint began, chores;
    atomic_bool done;
} meeting;

static void meet(atomic_uint *count) {
    for (++*count; *count < 2;) sched_yield();
}

/* Each of two needs the other to have begun, so one thread cannot do both. */
static void do_chore(void *user, size_t index) {
    (void)index;
    meet(&((meeting *)user)->chores);
}

static void work_or_wait(void *user, size_t index) {
    meeting *m = user;
    meet(&m->began);
    if (index) {
        hc_workers_await(m->workers, &m->done);
        return;
    }
    hc_workers_for_chores(m->workers, 2, do_chore, m);
    hc_workers_raise(m->workers, &m->done);
}

static void a_thread_that_waits_does_the_chores_of_the_other(void **state) {
    (void)state;
    hc_workers *workers = hc_workers_create(2);
    for (int round = 0; round < 50; round++) {
        meeting m = {.workers = workers};
        hc_workers_for(workers, 2, work_or_wait, &m);
        assert_true(m.done && m.chores == 2);
    }
    hc_workers_free(workers);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_thread_that_waits_does_the_chores_of_the_other)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
