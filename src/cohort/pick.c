#include "cohort/pick.h"

#include "diff/index.h"
#include "item/jobs.h"
#include "item/reference.h"
#include "shelf/cache.h"

/* Enough to tell strains of one species apart, in about a millisecond a reference. */
#define SPOTS 2048
#define ENOUGH_BASES ((uint64_t)1 << 20)

/* The share of the bases' k-mers that the segment has, in millionths. */
static int64_t likeness(const hc_segment *segment, hc_strand bases) {
    const hc_index *index = segment->index;
    uint64_t found = 0, tried = 1;
    for (uint64_t at = 0; at < bases.count; at += hc_max(bases.count / SPOTS, HC_WORD_BASES), tried += HC_WORD_BASES)
        found += hc_count_bits(hc_index_screen(index, bases, at, HC_WORD_BASES));
    return ((int64_t)(found * 1000000 / tried) - 1000000 / HC_FILTER_ODDS) * index->shape.step;
}

/* A file may begin with a long gap, or with something that is not DNA. */
static hc_status gather_bases(hc_store *store, hc_feed *feed, hc_streams *streams, hc_bases *bases, hc_error *error) {
    for (size_t i = 0; i < HC_FEED_LOOKAHEAD && bases->count < ENOUGH_BASES; i++) {
        const hc_buffer *text;
        hc_cut cut;
        HC_TRY(hc_feed_peek(feed, i, &text, &cut, error));
        if (!text) break;
        HC_TRY(hc_split(store->cpu, hc_buffer_bytes(text), cut.start, streams, error));
        const hc_bases *symbols = &streams->sequence.symbols;
        if (hc_alphabet_bits(streams->alphabet) == 2)
            hc_bases_copy(store->cpu, bases, hc_bases_strand(symbols), 0, symbols->count);
    }
    return hc_buffer_status(&bases->bytes, error);
}

static hc_status rate(hc_store *store, uint64_t reference, hc_strand bases, int64_t *score, hc_error *error) {
    hc_reference *whole;
    HC_TRY(hc_reference_of(store, reference, &whole, error));
    for (unsigned attempt = 0; attempt == 0 || (hc_segment_damaged(&whole->segment) && attempt < HC_HEAL_ATTEMPTS);
         attempt++) {
        HC_TRY(hc_reference_load(whole, true, error));
        *score = likeness(&whole->segment, bases);
    }
    return HC_OK;
}

hc_status hc_pick_reference(hc_store *store, hc_feed *feed, const hc_u64s *references, uint64_t *best,
                            hc_error *error) {
    hc_job *job = hc_job_take(store);
    if (!job) return hc_fail_memory(error);
    hc_bases bases = {0};
    hc_status status = job->status = gather_bases(store, feed, &job->block.streams, &bases, error);
    hc_job_give_back(store, job);

    int64_t best_score = INT64_MIN, score = 0;
    for (size_t i = 0; i < references->count && status == HC_OK; i++) {
        status = rate(store, references->at[i], hc_bases_strand(&bases), &score, error);
        if (score <= best_score) continue;
        best_score = score;
        *best = references->at[i];
    }
    hc_buffer_free(&bases.bytes);
    return status;
}
