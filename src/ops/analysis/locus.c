#include "ops/analysis/runs.h"

/* An end of the interval that is missed by this little lies in an indel or a few differing bases. */
#define END_SLACK 30

static hc_status find_chains(hc_sample *sample, const hc_sample *reference, uint64_t start, uint64_t end, hc_runs *runs,
                             hc_chains *chains, hc_error *error) {
    for (int thorough = 0; thorough < 2; thorough++) {
        runs->count = 0;
        HC_TRY(hc_find_runs(sample, reference, start, end, thorough, runs, error));
        HC_TRY(hc_chain_runs(sample, reference, runs, chains, error));
        uint64_t covered = 0;
        for (size_t i = 0; i < chains->count; i++) covered += chains->at[i].end - chains->at[i].start;
        if (covered && covered + 2 * (uint64_t)END_SLACK >= end - start) break;
    }
    return HC_OK;
}

static hc_locus_piece piece_of(const hc_sample *sample, const hc_runs *runs, hc_chain_of_runs chain, uint64_t start,
                               uint64_t end) {
    const hc_run *low = &runs->at[chain.first], *high = low + chain.count - 1;
    bool reversed = low->reversed;
    uint64_t record = hc_sample_record_at(sample, low->sample), origin = sample->starts.at[record];
    uint64_t from = (reversed ? high : low)->sample - origin,
             to = (reversed ? low->sample + low->length : high->sample + high->length) - origin;
    uint64_t before = from, after = hc_sample_record(sample, record).length - to;
    uint64_t left = chain.start - start <= END_SLACK ? hc_min(chain.start - start, reversed ? after : before) : 0;
    uint64_t right = end - chain.end <= END_SLACK ? hc_min(end - chain.end, reversed ? before : after) : 0;
    return (hc_locus_piece){{record, from - (reversed ? right : left), to + (reversed ? left : right), false},
                            reversed,
                            chain.start - left,
                            chain.end + right};
}

hc_status hc_sample_locus(hc_sample *sample, const hc_sample *reference, const hc_region *region,
                          hc_locus_piece **pieces, size_t *count, hc_error *error) {
    *pieces = NULL;
    *count = 0;
    HC_TRY(hc_check_pair(sample, reference, error));
    HC_TRY(hc_sample_check_region(reference, region, error));
    uint64_t origin = reference->starts.at[region->record], start = origin + region->start, end = origin + region->end;
    hc_runs runs = {0};
    hc_chains chains = {0};
    hc_status status = find_chains(sample, reference, start, end, &runs, &chains, error);
    if (status == HC_OK && !(*pieces = calloc(chains.count + 1, sizeof **pieces))) status = hc_fail_memory(error);
    for (; status == HC_OK && *count < chains.count; ++*count) {
        hc_locus_piece *piece = &(*pieces)[*count];
        *piece = piece_of(sample, &runs, chains.at[*count], start, end);
        piece->reference_start -= origin;
        piece->reference_end -= origin;
    }
    HC_ARRAY_FREE(&runs);
    HC_ARRAY_FREE(&chains);
    return status;
}
