#include "view/pool.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "numbers.h"

#define SLOTS 320
#define MOST_MEMORY ((uint64_t)128 << 20)
/* One who is in the middle of a file would have to decode its block again for each read, so for so many seconds after
 * a read it keeps its place, up to this much in all. */
#define BUSY_SECONDS 30
#define MOST_FOR_BUSY ((uint64_t)1 << 30)
/* So many stay open whatever they hold. */
#define FEWEST_OPEN 3
#define MOST_LENT 64

typedef struct {
    loan loan;       /* first, so that it leads back here */
    uint32_t number; /* 0 if it is empty */
    loan_kind kind;
    const void *reader;
    bool lent;
    uint64_t last_used;
    time_t returned_at;
    uint64_t memory;
} slot;

struct pool {
    hc_store *store;
    size_t most_lent;
    pthread_mutex_t mutex; /* over the rest, but for the loan of a slot that is lent */
    pthread_cond_t returned;
    slot slots[SLOTS];
    size_t open, lent;
    uint64_t memory;
    uint64_t clock;
};

pool *pool_create(hc_store *store) {
    pool *self = malloc(sizeof *self);
    size_t most_lent = 2 + (size_t)hc_store_threads(store);
    if (self)
        *self = (pool){store, smaller(most_lent, MOST_LENT), PTHREAD_MUTEX_INITIALIZER,
                       .returned = PTHREAD_COND_INITIALIZER};
    return self;
}

static void empty(pool *self, slot *s) {
    hc_original_close(s->loan.original);
    hc_sample_close(s->loan.sample);
    spool_free(&s->loan.index);
    self->open -= s->number != 0;
    self->memory -= s->memory;
    *s = (slot){0};
}

void pool_free(pool *self) {
    for (size_t i = 0; self && i < SLOTS; i++) empty(self, &self->slots[i]);
    free(self);
}

static bool is_busy(const slot *s, time_t now) { return s->reader && now - s->returned_at < BUSY_SECONDS; }

static bool is_better_closed(const slot *a, const slot *b, time_t now) {
    if (is_busy(a, now) != is_busy(b, now)) return is_busy(b, now);
    return a->last_used < b->last_used;
}

/* Of those that are not busy, if there are any. */
static slot *oldest(pool *self, bool empty_too, time_t now) {
    slot *found = NULL;
    for (slot *s = self->slots; s < self->slots + SLOTS; s++) {
        if (s->lent || (!s->number && !empty_too)) continue;
        if (!found || is_better_closed(s, found, now)) found = s;
    }
    return found;
}

static void trim(pool *self, time_t now) {
    while (self->memory > MOST_MEMORY && self->open > FEWEST_OPEN) {
        slot *s = oldest(self, false, now);
        if (!s || (is_busy(s, now) && self->memory <= MOST_FOR_BUSY)) return;
        empty(self, s);
    }
}

/* NULL if the caller has to wait. An index is made once, so all wait for the same. */
static slot *choose(pool *self, uint32_t number, loan_kind kind, const void *reader) {
    slot *spare = NULL;
    if (self->lent >= self->most_lent) return NULL;
    for (slot *s = self->slots; s < self->slots + SLOTS; s++) {
        if (s->number != number || s->kind != kind) continue;
        if (kind == AS_INDEX || (reader && s->reader == reader)) return s->lent ? NULL : s;
        if (!s->lent && !s->reader && (!spare || s->last_used > spare->last_used)) spare = s;
    }
    if (spare) return spare;
    spare = oldest(self, true, time(NULL));
    empty(self, spare);
    return spare;
}

static hc_status open_loan(hc_store *store, const hc_entry *entry, loan_kind kind, loan *to, hc_error *error) {
    if (kind == AS_SAMPLE) return hc_sample_open_entry(&to->sample, store, entry, error);
    hc_status status = hc_original_open(&to->original, store, entry, error);
    if (status != HC_OK || kind == AS_ORIGINAL) return status;
    status = hc_original_index(to->original, &(hc_output){spool_write, &to->index}, error);
    hc_original_close(to->original);
    to->original = NULL;
    return status;
}

static void release(pool *self, slot *s, uint64_t memory, bool failed) {
    pthread_mutex_lock(&self->mutex);
    time_t now = time(NULL);
    self->memory += memory - s->memory;
    self->lent--;
    s->memory = memory;
    s->lent = false;
    s->last_used = ++self->clock;
    s->returned_at = now;
    if (failed) empty(self, s);
    trim(self, now);
    pthread_cond_broadcast(&self->returned);
    pthread_mutex_unlock(&self->mutex);
}

hc_status pool_lend(pool *self, const hc_entry *entry, loan_kind kind, const void *reader, loan **lent,
                    hc_error *error) {
    slot *s;
    pthread_mutex_lock(&self->mutex);
    while (!(s = choose(self, entry->number, kind, reader))) pthread_cond_wait(&self->returned, &self->mutex);
    bool is_new = !s->number;
    self->open += is_new;
    self->lent++;
    s->number = entry->number;
    s->kind = kind;
    s->reader = reader;
    s->lent = true;
    pthread_mutex_unlock(&self->mutex);

    hc_status status = is_new ? open_loan(self->store, entry, kind, &s->loan, error) : HC_OK;
    if (status != HC_OK) release(self, s, 0, true);
    *lent = status == HC_OK ? &s->loan : NULL;
    return status;
}

void pool_take_back(pool *self, loan *lent) {
    if (!lent) return;
    uint64_t memory = lent->original ? hc_original_memory(lent->original)
                      : lent->sample ? hc_sample_memory(lent->sample)
                                     : lent->index.rest.capacity;
    release(self, (slot *)lent, memory, false);
}

void pool_forget(pool *self, const void *reader) {
    pthread_mutex_lock(&self->mutex);
    for (slot *s = self->slots; s < self->slots + SLOTS; s++)
        if (s->reader == reader) s->reader = NULL;
    trim(self, time(NULL));
    pthread_mutex_unlock(&self->mutex);
}
