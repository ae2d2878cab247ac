/* Undoing the transform. Each step along the text is a cache miss, so a thread takes a step in each of many segments
 * in turn, and the misses overlap. */
#include <stdatomic.h>

#include "codecs/bwt/transform.h"

/* Segments to a job: enough to fill the memory system's queue, few enough to leave jobs for other threads. */
#define WALKERS 32
/* The most jobs that link rows, and the least that is worth a job. */
#define LINK_JOBS 16
#define SHORTEST_LINK_JOB ((size_t)1 << 20)
#define GUIDE_BITS 14

typedef struct {
    uint8_t *data;
    size_t size;
    const hc_bwt_anchors *anchors;
    uint32_t *next; /* for each row, that of the prefix one byte longer */

    size_t link_size;
    uint32_t cursors[LINK_JOBS][256]; /* for each job and byte: first its count, then the next row that ends in it */

    /* The byte that a row ends in follows from its number, which spares a second miss at each step. */
    uint32_t ends[256]; /* the row after the last that ends in each byte */
    unsigned guide_shift;
    uint8_t guide[1 << GUIDE_BITS]; /* what row (i << guide_shift) ends in */

    atomic_bool strayed;
} inversion;

static void count_bytes(void *context, size_t index) {
    inversion *job = context;
    uint32_t counts[256] = {0};
    size_t end = hc_min(job->size, (index + 1) * job->link_size);
    for (size_t i = index * job->link_size; i < end; i++) counts[job->data[i]]++;
    memcpy(job->cursors[index], counts, sizeof counts);
}

static void place_rows(inversion *job, size_t link_jobs) {
    unsigned width = hc_bit_width(job->size);
    job->guide_shift = width > GUIDE_BITS ? width - GUIDE_BITS : 0;
    uint32_t row = 1;
    size_t guided = 0;
    for (unsigned byte = 0; byte < 256; byte++) {
        for (size_t i = 0; i < link_jobs; i++) {
            uint32_t count = job->cursors[i][byte];
            job->cursors[i][byte] = row;
            row += count;
        }
        job->ends[byte] = row;
        while (guided << job->guide_shift < row) job->guide[guided++] = (uint8_t)byte;
    }
}

static void link_rows(void *context, size_t index) {
    inversion *job = context;
    const uint8_t *data = job->data;
    uint32_t *next = job->next, cursors[256];
    memcpy(cursors, job->cursors[index], sizeof cursors);
    size_t whole = job->anchors->rows[job->anchors->count - 1], end = hc_min(job->size, (index + 1) * job->link_size);
    for (size_t i = index * job->link_size; i < end; i++) next[i + (i >= whole)] = cursors[data[i]]++;
}

/* Takes steps `from` to `to` in `walkers` neighbouring segments, of which the first starts at `out`. */
static void walk(const inversion *job, uint32_t *rows, size_t walkers, uint8_t *out, size_t from, size_t to) {
    const uint32_t *next = job->next;
    size_t stride = job->anchors->stride;
    unsigned shift = job->guide_shift;
    for (size_t step = from; step < to; step++) {
        for (size_t i = 0; i < walkers; i++) {
            uint32_t row = rows[i] = next[rows[i]];
            __builtin_prefetch(next + row);
            unsigned byte = job->guide[row >> shift];
            while (HC_UNLIKELY(row >= job->ends[byte])) byte++;
            out[i * stride + step] = (uint8_t)byte;
        }
    }
}

static void walk_segments(void *context, size_t index) {
    inversion *job = context;
    const hc_bwt_anchors *anchors = job->anchors;
    size_t first = index * WALKERS, walkers = hc_min(WALKERS, anchors->count - first);
    uint32_t rows[WALKERS];
    for (size_t i = 0; i < walkers; i++) rows[i] = first + i ? anchors->rows[first + i - 1] : 0;

    uint8_t *out = job->data + first * anchors->stride;
    size_t shortest = hc_min(anchors->stride, job->size - (first + walkers - 1) * anchors->stride);
    walk(job, rows, walkers, out, 0, shortest);
    if (walkers > 1) walk(job, rows, walkers - 1, out, shortest, anchors->stride);
    if (memcmp(rows, anchors->rows + first, walkers * sizeof *rows) != 0) job->strayed = true;
}

hc_status hc_bwt_inverse(uint8_t *data, size_t size, const hc_bwt_anchors *anchors, hc_workers *workers,
                         hc_error *error) {
    for (size_t i = 0; i < anchors->count; i++)
        if (anchors->rows[i] == 0 || anchors->rows[i] > size) return hc_fail_damaged(error, "bwt anchor");
    inversion job = {.size = size, .anchors = anchors, .next = hc_allocate(size + 1, sizeof(uint32_t))};
    if (!job.next) return hc_fail_memory(error);
    job.data = data;

    job.link_size = hc_max(SHORTEST_LINK_JOB, hc_divide_up(size, LINK_JOBS));
    size_t link_jobs = hc_divide_up(size, job.link_size);
    hc_workers_for(workers, link_jobs, count_bytes, &job);
    place_rows(&job, link_jobs);
    hc_workers_for(workers, link_jobs, link_rows, &job);
    job.next[anchors->rows[anchors->count - 1]] = 0; /* only a damaged walk goes on from the whole text */

    hc_workers_for(workers, hc_divide_up(anchors->count, WALKERS), walk_segments, &job);
    free(job.next);
    return job.strayed ? hc_fail_damaged(error, "bwt stream") : HC_OK;
}
