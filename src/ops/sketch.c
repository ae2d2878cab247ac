/* An input's size and checksum, and the lowest of all the hashes that align/sketch.h finds in it. */
#include "align/sketch.h"
#include "base/sort.h"
#include "item/feed.h"
#include "item/jobs.h"

/* A genome of this size keeps every hash. */
#define KEEPS_ALL 1

/* Leaves the lowest, sorted. */
static hc_status keep_lowest(hc_u64s *hashes, hc_error *error) {
    if (hashes->failed || !HC_RESERVE(hashes, hashes->count + 1)) return hc_fail_memory(error);
    size_t count = hc_sort_unique(hashes->at, hashes->at + hashes->count, hashes->count);
    hashes->count = hc_min(count, HC_SKETCH_HASHES);
    return HC_OK;
}

static hc_status add_blocks(const hc_store *store, hc_feed *feed, hc_job *job, hc_u64s *hashes, hc_error *error) {
    hc_streams *streams = &job->block.streams;
    while (!feed->ended) {
        HC_TRY(hc_feed_next(feed, &job->text, &job->cut, error));
        job->cut.start.lane_holes = SIZE_MAX;
        HC_TRY(hc_split(store->cpu, hc_buffer_bytes(&job->text), job->cut.start, streams, error));
        if (hc_alphabet_bits(streams->alphabet) != 2) continue;
        hc_sketch_add(store->cpu, hc_bases_strand(&streams->sequence.symbols), KEEPS_ALL, hashes);
        HC_TRY(keep_lowest(hashes, error));
    }
    return HC_OK;
}

static hc_status sketch_input(hc_store *store, const hc_input *input, hc_input_sketch *sketch, hc_error *error) {
    hc_item item;
    hc_feed feed = {0};
    hc_u64s hashes = {0};
    HC_TRY(hc_name_input(input, &item, error));
    hc_job *job = hc_job_take(store);
    if (!job) return hc_fail_memory(error);
    hc_status status = hc_feed_open(&feed, input, store->workers, false, error);
    if (status == HC_OK) status = job->status = add_blocks(store, &feed, job, &hashes, error);
    if (status == HC_OK) {
        *sketch = (hc_input_sketch){.size = feed.size, .checksum = hc_feed_checksum(&feed), .hash_count = hashes.count};
        memcpy(sketch->name, item.name, strlen(item.name) + 1);
        for (size_t i = 0; i < hashes.count; i++) sketch->hashes[i] = (uint32_t)hashes.at[i];
    }
    HC_ARRAY_FREE(&hashes);
    hc_feed_free(&feed);
    hc_job_give_back(store, job);
    return status;
}

hc_status hc_sketch_input(hc_store *store, const hc_input *input, hc_input_sketch *sketch, hc_error *error) {
    hc_store *session;
    const char *label = input->path ? input->path : input->name;
    HC_TRY(hc_begin_reading(store, &session, error));
    hc_status status = sketch_input(session, input, sketch, error);
    if (status != HC_OK && label) hc_error_prefix(error, "%s", label);
    return hc_end_reading(session, status);
}
