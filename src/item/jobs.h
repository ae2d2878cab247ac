/* Blocks on their way through the threads. They are started in order and taken back in order. */
#ifndef ITEM_JOBS_H
#define ITEM_JOBS_H

#include "fastx/cutter.h"
#include "item/block.h"
#include "item/manifest.h"
#include "shelf/store.h"

typedef struct hc_job hc_job;

struct hc_job {
    hc_task task;
    hc_job *next;
    void *owner; /* the encoder or decoder */
    hc_block block;
    hc_buffer text;
    hc_buffer coded;
    hc_block_entry entry;
    hc_cut cut;
    bool has_symbols; /* when decoding */
    bool split;       /* when encoding: the block has the streams of the text */
    uint64_t streams_checksum;
    hc_status status;
    hc_error error;
};

/* Zeroed but for the store, it is empty. */
typedef struct {
    hc_store *store;
    hc_job *first;
    hc_job *last;
    size_t count;
    bool large; /* a job takes much memory: a block of FASTQ, or one at the max level */
} hc_job_queue;

/* A job with the buffers of an earlier one, if there was one. NULL if memory runs out. */
hc_job *hc_job_take(hc_store *store);
/* NULL is allowed. */
void hc_job_give_back(hc_store *store, hc_job *job);
/* Roughly, in bytes. */
uint64_t hc_job_memory(const hc_job *job);

/* Whether there are enough jobs under way to keep the threads busy. */
bool hc_queue_full(const hc_job_queue *queue);
/* A job that nothing would run beside is best run `at_once`, on this thread. */
void hc_queue_start(hc_job_queue *queue, hc_job *job, void (*run)(hc_task *task), bool at_once);
/* Waits for the oldest job, which stays in the queue. */
hc_job *hc_queue_wait(hc_job_queue *queue);
hc_job *hc_queue_pop(hc_job_queue *queue);
/* Lets no job run any more, until hc_queue_restart() runs them all again. */
void hc_queue_halt(hc_job_queue *queue);
void hc_queue_restart(hc_job_queue *queue);
/* Halts the jobs and gives them back. */
void hc_queue_clear(hc_job_queue *queue);

#endif
