#include "view/view.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "heap.h"
#include "message.h"
#include "numbers.h"
#include "store.h"

/* So much is spent on a listing before it is shown, in the units of item_index_cost(). */
#define FIRST_SURVEY 1000
/* While the store keeps changing, listing it may take a fifth of the time. */
#define PAUSE_FACTOR 4
/* A file system may round the time of a change by this many seconds, and so hide a second one. */
#define TIME_GRAIN 2

static bool may_go_on(void *user, const hc_progress *progress) {
    (void)progress;
    return !((view *)user)->closing;
}

/* Failures are left for whoever opens the file. */
static void survey(listing *fresh, pool *from) {
    uint64_t budget = FIRST_SURVEY / 2;
    hc_error ignored;
    (void)union_survey(&fresh->all, from, &budget, &ignored);
    budget += FIRST_SURVEY / 2;
    for (item *each = fresh->items; each < fresh->items + fresh->count && budget; each++) {
        loan *lent;
        if (each->index_size != SIZE_UNKNOWN || item_index_cost(each) > budget) continue;
        budget -= item_index_cost(each);
        (void)item_lend_index(each, from, &lent, &ignored);
        pool_take_back(from, lent);
    }
}

static bool lists_the_same(const listing *old, const hc_entry *entries, size_t count) {
    bool same = old && old->count == count;
    for (size_t i = 0; same && i < count; i++) {
        const hc_entry *a = old->items[i].entry, *b = &entries[i];
        same = a->number == b->number && strcmp(a->name, b->name) == 0;
    }
    return same;
}

/* Of a damaged catalogue, what can be read is shown. */
static bool list_afresh(view *self) {
    hc_entry *entries;
    size_t count;
    hc_error error;
    listing *old = self->listing;
    hc_status status = hc_list(self->store, &entries, &count, &error);
    if (status != HC_OK) (entries ? say_warning : say_error)("%s", error.message);
    if (!entries || lists_the_same(old, entries, count)) {
        free(entries);
        return status == HC_OK;
    }
    listing *fresh = listing_create(entries, count, old, self->seen.st_mtime ? self->seen.st_mtime : time(NULL));
    if (!fresh) {
        say_out_of_memory();
        return false;
    }
    survey(fresh, self->pool);
    pthread_mutex_lock(&self->mutex);
    self->listing = fresh;
    pthread_mutex_unlock(&self->mutex);
    listing_drop(old);
    return true;
}

static bool has_changed(view *self) {
    struct stat now, before = self->seen;
    if (stat(self->data_path, &now) != 0) return false;
    bool was_recent = self->recent;
    self->seen = now;
    self->recent = llabs((long long)(time(NULL) - now.st_mtime)) <= TIME_GRAIN;
    return (was_recent && !self->recent) || now.st_size != before.st_size ||
           now.st_mtim.tv_sec != before.st_mtim.tv_sec || now.st_mtim.tv_nsec != before.st_mtim.tv_nsec;
}

static void refresh(view *self) {
    double start = steady_seconds();
    if (start < self->next_look || !has_changed(self)) return;
    (void)list_afresh(self);
    double end = steady_seconds();
    self->next_look = end + PAUSE_FACTOR * (end - start);
}

/* A file from `compress --ref` is of no use without its reference. */
static bool has_reference(view *self) {
    const item *first = self->listing->items;
    loan *lent;
    hc_error error;
    if (!self->listing->count || !first->entry->reference) return true;
    hc_status status = pool_lend(self->pool, first->entry, AS_ORIGINAL, NULL, &lent, &error);
    pool_take_back(self->pool, lent);
    return status != HC_ERR_NOT_FOUND || succeeded(status, &error);
}

bool view_open(view *self, const invocation *call) {
    *self =
        (view){.title = store_title(call), .refreshing = PTHREAD_MUTEX_INITIALIZER, .mutex = PTHREAD_MUTEX_INITIALIZER};
    hc_store_options options = store_options(call, HC_OPEN_READ);
    options.on_progress = may_go_on;
    options.user = self;
    share_heap();
    if (!(self->store = open_reader(call, &options))) return false;
    self->is_store = !has(call, OPT_FILE);
    (void)snprintf(self->data_path, sizeof self->data_path, self->is_store ? "%s/data.mdb" : "%s",
                   self->is_store ? store_path(call) : call->text[OPT_FILE]);
    (void)has_changed(self);
    self->pool = pool_create(self->store);
    if (!self->pool) say_out_of_memory();
    return self->pool && list_afresh(self) && has_reference(self);
}

void view_close(view *self) {
    listing_drop(self->listing);
    pool_free(self->pool);
    hc_store_close(self->store);
}

/* While one thread makes a new listing, the others go on with the old. */
listing *view_listing(view *self) {
    if (self->is_store && pthread_mutex_trylock(&self->refreshing) == 0) {
        refresh(self);
        pthread_mutex_unlock(&self->refreshing);
    }
    pthread_mutex_lock(&self->mutex);
    listing *current = listing_hold(self->listing);
    pthread_mutex_unlock(&self->mutex);
    return current;
}
