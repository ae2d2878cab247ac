#include "walk/relay.h"

#define MOST_WAITING 512
#define MOST_WAITING_SIZE ((uint64_t)32 << 20)

typedef struct {
    hc_walk_fn walk;
    void *user;
    hc_status status; /* of the walk */
    hc_error error;

    pthread_mutex_t mutex; /* over the rest */
    pthread_cond_t changed;
    hc_member *first, **end;
    size_t count;
    uint64_t size;
    bool held_up;
    bool stopped; /* by the taker */
    bool ended;
} relay;

static hc_status queue(void *user, hc_member *member, hc_error *error) {
    relay *r = user;
    pthread_mutex_lock(&r->mutex);
    member->next = NULL;
    *r->end = member;
    r->end = &member->next;
    r->size += member->size;
    r->held_up = hc_member_holds_up_walk(member);
    if (!r->count++) pthread_cond_broadcast(&r->changed);
    while (r->held_up || r->count >= MOST_WAITING || r->size >= MOST_WAITING_SIZE)
        pthread_cond_wait(&r->changed, &r->mutex);
    bool stopped = r->stopped;
    pthread_mutex_unlock(&r->mutex);
    return stopped ? hc_fail(error, HC_ERR_CANCELLED, "stopped") : HC_OK;
}

static void *run(void *argument) {
    relay *r = argument;
    r->status = r->walk(r->user, &(hc_taker){queue, r}, &r->error);
    pthread_mutex_lock(&r->mutex);
    r->ended = true;
    pthread_cond_broadcast(&r->changed);
    pthread_mutex_unlock(&r->mutex);
    return NULL;
}

/* All that wait, or NULL at the end. `released` lets a walk go on that the last of those before held up. */
static hc_member *take_all(relay *r, bool released, bool stopped) {
    pthread_mutex_lock(&r->mutex);
    r->stopped = stopped;
    r->held_up &= !released;
    if (released) pthread_cond_broadcast(&r->changed);
    while (!r->first && !r->ended) pthread_cond_wait(&r->changed, &r->mutex);
    hc_member *first = r->first;
    r->first = NULL;
    r->end = &r->first;
    r->count = r->size = 0;
    pthread_cond_broadcast(&r->changed);
    pthread_mutex_unlock(&r->mutex);
    return first;
}

hc_status hc_relay(hc_walk_fn walk, void *user, const hc_taker *taker, hc_error *error) {
    relay r = {walk, user, .mutex = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER, .end = &r.first};
    pthread_t thread;
    if (!hc_thread_start(&thread, run, &r)) return walk(user, taker, error);
    hc_status status = HC_OK;
    bool held_up = false;
    for (hc_member *member, *next; (member = take_all(&r, held_up, status != HC_OK));) {
        for (; member; member = next) {
            next = member->next;
            held_up = hc_member_holds_up_walk(member);
            if (status != HC_OK) {
                hc_member_free(member);
            } else {
                status = taker->take(taker->user, member, error);
            }
        }
    }
    pthread_join(thread, NULL);
    return status == HC_OK && r.status != HC_OK ? hc_fail_with(error, &r.error) : status;
}
