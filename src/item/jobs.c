#include "item/jobs.h"

/* Each job holds about three times its block. */
#define MOST_JOBS 40
#define MOST_LARGE_JOBS 12

hc_job *hc_job_take(hc_store *store) {
    hc_job *job = store->held[HC_HELD_JOBS].data;
    if (!job) return calloc(1, sizeof *job);
    store->held[HC_HELD_JOBS].data = job->next;
    return job;
}

static void free_job(hc_job *job) {
    hc_block_free(&job->block);
    hc_buffer_free(&job->text);
    hc_buffer_free(&job->coded);
    free(job);
}

static void free_jobs(void *first) {
    for (hc_job *job = first, *next; job; job = next) {
        next = job->next;
        free_job(job);
    }
}

void hc_job_give_back(hc_store *store, hc_job *job) {
    if (!job) return;
    /* A buffer that has once failed to grow stays failed. */
    if (job->status == HC_ERR_MEMORY || job->text.failed || job->coded.failed) {
        free_job(job);
        return;
    }
    job->next = store->held[HC_HELD_JOBS].data;
    store->held[HC_HELD_JOBS] = (hc_held){job, free_jobs};
}

uint64_t hc_job_memory(const hc_job *job) {
    const hc_streams *streams = &job->block.streams;
    return sizeof *job + job->text.capacity + job->coded.capacity + streams->ctrl.capacity + streams->hdr.capacity +
           streams->qual.capacity + hc_sequence_memory(&streams->sequence) +
           job->block.trace.changes.capacity * sizeof(hc_change);
}

bool hc_queue_full(const hc_job_queue *queue) {
    unsigned threads = hc_workers_threads(queue->store->workers);
    return queue->count >=
           (threads == 1 ? 1 : hc_min(threads + threads / 4 + 2, queue->large ? MOST_LARGE_JOBS : MOST_JOBS));
}

void hc_queue_start(hc_job_queue *queue, hc_job *job, void (*run)(hc_task *task), bool at_once) {
    job->task.run = run;
    job->next = NULL;
    job->status = HC_OK;
    *(queue->first ? &queue->last->next : &queue->first) = job;
    queue->last = job;
    queue->count++;
    if (at_once) {
        run(&job->task);
    } else {
        hc_workers_submit(queue->store->workers, &job->task);
    }
}

hc_job *hc_queue_wait(hc_job_queue *queue) {
    hc_workers_wait(queue->store->workers, &queue->first->task);
    return queue->first;
}

hc_job *hc_queue_pop(hc_job_queue *queue) {
    hc_job *job = queue->first;
    queue->first = job->next;
    queue->count--;
    return job;
}

void hc_queue_halt(hc_job_queue *queue) {
    for (hc_job *job = queue->first; job; job = job->next) hc_workers_withdraw(queue->store->workers, &job->task);
}

void hc_queue_restart(hc_job_queue *queue) {
    for (hc_job *job = queue->first; job; job = job->next) hc_workers_submit(queue->store->workers, &job->task);
}

void hc_queue_clear(hc_job_queue *queue) {
    hc_queue_halt(queue);
    while (queue->first) hc_job_give_back(queue->store, hc_queue_pop(queue));
}
