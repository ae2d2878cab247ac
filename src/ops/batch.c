#include "ops/batch.h"

hc_status hc_batch_flush(hc_batch *b, hc_error *error) {
    size_t cohorts = b->intake.wave.cohorts;
    hc_status status = cohorts ? hc_cohorts_trim(b->store, cohorts, error) : HC_OK;
    if (status == HC_OK) status = hc_intake_flush(&b->intake, b->progress, error);
    b->progress.done += b->waiting;
    b->waiting = 0;
    b->stopped = status != HC_OK;
    return status;
}

hc_status hc_batch_skip(hc_batch *b, hc_error *error) {
    hc_job *job = hc_job_take(b->store);
    hc_status status = job ? HC_OK : hc_fail_memory(error);
    while (status == HC_OK && !b->feed.ended) {
        hc_progress progress = b->progress;
        progress.done += hc_stream_consumed(b->feed.cutter.stream);
        status = hc_report_progress(b->store, progress, error);
        if (status == HC_OK) status = hc_feed_next(&b->feed, &job->text, &job->cut, error);
    }
    hc_job_give_back(b->store, job);
    return status;
}
