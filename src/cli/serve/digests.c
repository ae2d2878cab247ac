#include "serve/digests.h"

#include <string.h>

#include "message.h"

typedef struct {
    digests *known;
    hc_sample *sample;
    uint32_t number;
    bool dropped; /* for want of memory */
} hashing;

static void add_record(void *user, uint64_t record, const hc_digests *found) {
    hashing *h = user;
    digested next = {*found, hc_sample_record(h->sample, record).length, h->number, (uint32_t)record};
    pthread_mutex_lock(&h->known->mutex);
    h->dropped |= gather(&h->known->records, &next, sizeof next) != 0;
    pthread_cond_broadcast(&h->known->grown);
    pthread_mutex_unlock(&h->known->mutex);
}

/* A damaged item is reported and passed over. After any other failure the next request tries again. */
static bool hash_item(digests *self, hc_store *store, const hc_entry *entry) {
    hashing h = {self, NULL, entry->number, false};
    char collection[HC_DIGEST_SIZE];
    hc_error error;
    hc_status status = hc_sample_open_entry(&h.sample, store, entry, &error);
    if (status == HC_OK) status = hc_sample_digest(h.sample, add_record, &h, collection, &error);
    if (status == HC_OK && h.dropped) status = fail_memory(&error);
    if (status != HC_OK && status != HC_ERR_CANCELLED)
        say_error("refget lacks records of %s: %s", entry->name, error.message);
    hc_sample_close(h.sample);
    return status == HC_OK || status == HC_ERR_DAMAGED || status == HC_ERR_UNSUPPORTED;
}

/* `place` counts through the items twice: for the references, and for the samples. */
static const hc_entry *next_to_hash(const digests *self, const listing *among, size_t *place) {
    for (; *place < 2 * among->count; ++*place) {
        bool first_pass = *place < among->count;
        const hc_entry *entry = among->items[first_pass ? *place : *place - among->count].entry;
        bool its_turn = (entry->kind == HC_KIND_REFERENCE) == first_pass;
        if (its_turn && !entry->fastq && entry->number > self->hashed[entry->kind == HC_KIND_REFERENCE]) return entry;
    }
    return NULL;
}

static bool search_on(const digests *self, const listing *among, const char *digest, size_t *searched,
                      digested *found) {
    const digested *all = (const digested *)self->records.data;
    for (bool is_md5 = *digest != 'S'; *searched < self->records.size / sizeof *all; ++*searched) {
        const digested *next = &all[*searched];
        const char *own = is_md5 ? next->digests.md5 : next->digests.refget;
        if (own[3] != digest[3] || strcmp(own, digest) != 0 || !listing_numbered(among, next->number)) continue;
        *found = *next;
        return true;
    }
    return false;
}

hc_status digests_find(digests *self, view *in, const listing *among, const char *digest, digested *found) {
    const struct timespec deadline = {time(NULL) + LONGEST_SEARCH, 0};
    size_t searched = 0, place = 0;
    hc_status status = HC_OK;
    pthread_mutex_lock(&self->mutex);
    while (status == HC_OK && !search_on(self, among, digest, &searched, found)) {
        const hc_entry *next = next_to_hash(self, among, &place);
        if (!next || in->closing || time(NULL) >= deadline.tv_sec) {
            status = next ? HC_ERR_LIMIT : HC_ERR_NOT_FOUND;
        } else if (self->hashing) {
            (void)pthread_cond_timedwait(&self->grown, &self->mutex, &deadline);
        } else {
            self->hashing = true;
            pthread_mutex_unlock(&self->mutex);
            if (!hash_item(self, in->store, next)) status = HC_ERR_LIMIT;
            pthread_mutex_lock(&self->mutex);
            self->hashing = false;
            if (status == HC_OK) self->hashed[next->kind == HC_KIND_REFERENCE] = next->number;
            pthread_cond_broadcast(&self->grown);
        }
    }
    pthread_mutex_unlock(&self->mutex);
    return status;
}
