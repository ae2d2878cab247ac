#include "ops/many.h"

#include "cohort/open.h"
#include "ops/check.h"

/* A batch is one thread's work at a time. Its text should stay in that core's cache. */
#define BATCH_SIZE ((uint64_t)512 << 10)
#define BATCH_ITEMS 16
#define LARGEST_IN_BATCH ((uint64_t)12 << 20)
#define MOST_BATCHES 64

typedef struct {
    hc_task task;
    hc_store *root;
    bool verifies;
    size_t first; /* the index of its first item */
    size_t count;
    hc_item items[BATCH_ITEMS];
    hc_buffer texts[BATCH_ITEMS];
    hc_error errors[BATCH_ITEMS]; /* each status is HC_OK unless it has failed */
} batch;

typedef struct {
    hc_store *store;
    const hc_many *many;
    batch *ring[MOST_BATCHES];
    size_t size, oldest, busy;
} runner;

static hc_status decode_text(hc_store *session, const hc_item *item, hc_buffer *text, hc_error *error) {
    hc_decoder *decoder;
    HC_TRY(hc_open_item(&decoder, session, item, HC_DECODE_TEXT, error));
    hc_status status;
    for (hc_job *job; (status = hc_decoder_next(decoder, &job, error)) == HC_OK && job;) {
        if (text->size) {
            hc_buffer_append(text, job->text.data, job->text.size);
        } else {
            hc_buffer_swap(text, &job->text); /* most items are one block, which then needs no copy */
        }
    }
    hc_decoder_close(decoder);
    return status == HC_OK ? hc_buffer_status(text, error) : status;
}

static void run_batch(hc_task *task) {
    batch *b = (batch *)task;
    hc_store *session = hc_session_take_quiet(b->root);
    for (size_t i = 0; i < b->count; i++) {
        const hc_item *item = &b->items[i];
        hc_error *error = &b->errors[i];
        if (!item->id) continue;
        error->status = !session      ? hc_fail_memory(error)
                        : b->verifies ? hc_check_item(session, item, NULL, error)
                                      : decode_text(session, item, &b->texts[i], error);
        if (error->status != HC_OK) hc_error_prefix(error, "%s", item->name);
    }
    if (session) hc_session_give_back(session);
}

static hc_status tell(const runner *r, size_t index, const hc_error *outcome, hc_error *error) {
    if (outcome->status == HC_ERR_CANCELLED || outcome->status == HC_ERR_MEMORY) return hc_fail_with(error, outcome);
    return r->many->done(r->many->user, index, outcome->status == HC_OK ? NULL : outcome)
               ? HC_OK
               : hc_fail(error, HC_ERR_CANCELLED, "cancelled");
}

static hc_status finish_oldest(runner *r, hc_error *error) {
    const hc_output *output = r->many->output;
    batch *b = r->ring[r->oldest];
    hc_workers_wait(r->store->workers, &b->task);
    r->oldest = r->oldest + 1 < r->size ? r->oldest + 1 : 0;
    r->busy--;
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a busy place in the ring has a batch */
    for (size_t i = 0; i < b->count; i++) {
        hc_buffer *text = &b->texts[i];
        int code = output && text->size ? output->write(output->user, text->data, text->size) : 0;
        if (code) hc_error_set_system(&b->errors[i], code, "%s: cannot write the output", b->items[i].name);
        text->size = 0;
        if (i && text->capacity > BATCH_SIZE) hc_buffer_free(text);
        const hc_item *item = &b->items[i];
        if (item->id)
            HC_TRY(
                hc_report_progress(r->store, (hc_progress){r->many->task, item->name, item->size, item->size}, error));
        HC_TRY(tell(r, b->first + i, &b->errors[i], error));
    }
    return HC_OK;
}

/* Those of format 1 share a history, which one session keeps. */
static bool goes_alone(const hc_item *item) {
    return item->id &&
           (item->size > LARGEST_IN_BATCH || (item->legacy && item->reference) || item->level == HC_LEVEL_MAX);
}

static hc_status decode_alone(runner *r, size_t index, const hc_item *item, hc_error *error) {
    const hc_many *many = r->many;
    hc_error outcome;
    while (r->busy) HC_TRY(finish_oldest(r, error));
    outcome.status = many->output ? hc_decode_item(r->store, item, 0, many->task, many->output, &outcome)
                                  : hc_check_item(r->store, item, many->task, &outcome);
    if (outcome.status != HC_OK) hc_error_prefix(&outcome, "%s", item->name);
    return tell(r, index, &outcome, error);
}

/* Moves *next past the items that it has taken. */
static hc_status start_batch(runner *r, size_t *next, hc_error *error) {
    const hc_many *many = r->many;
    batch **slot = &r->ring[(r->oldest + r->busy) % r->size];
    if (!*slot) *slot = calloc(1, sizeof **slot);
    batch *b = *slot;
    if (!b) return hc_fail_memory(error);
    b->task.run = run_batch;
    b->root = r->store->root;
    b->verifies = !many->output;
    b->first = *next;
    bool alone = false;
    uint64_t size = 0;
    for (b->count = 0; *next < many->count && b->count < BATCH_ITEMS && size < BATCH_SIZE; b->count++) {
        hc_item *item = &b->items[b->count];
        hc_error *outcome = &b->errors[b->count];
        outcome->status = many->item(many->user, (*next)++, item, outcome);
        if (outcome->status != HC_OK) item->id = 0;
        alone = goes_alone(item);
        if (alone) break;
        size += item->id ? item->size : 0;
    }
    if (b->count) {
        r->busy++;
        hc_workers_submit(r->store->workers, &b->task);
    }
    return alone ? decode_alone(r, *next - 1, &b->items[b->count], error) : HC_OK;
}

hc_status hc_decode_many(hc_store *store, const hc_many *many, hc_error *error) {
    runner r = {store, many, .size = hc_min(2 * (size_t)hc_workers_threads(store->workers), MOST_BATCHES)};
    hc_status status = HC_OK;
    for (size_t next = 0; status == HC_OK && (next < many->count || r.busy);)
        status = next < many->count && r.busy < r.size ? start_batch(&r, &next, error) : finish_oldest(&r, error);
    for (size_t i = 0; i < r.size; i++) {
        if (!r.ring[i]) continue;
        hc_workers_withdraw(store->workers, &r.ring[i]->task);
        for (size_t j = 0; j < BATCH_ITEMS; j++) hc_buffer_free(&r.ring[i]->texts[j]);
        free(r.ring[i]);
    }
    return status;
}
