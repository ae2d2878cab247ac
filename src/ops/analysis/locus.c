#include "ops/analysis/runs.h"

/* An end of the interval that is missed by this little lies in an indel or a few differing bases. */
#define END_SLACK 30

/* A longer interval is not matched afresh. */
#define MOST_REMATCHED ((uint64_t)16 << 20)

typedef struct {
    hc_runs runs;
    hc_chains chains;
    uint64_t covered;
    size_t longest;
} finding;

static hc_status chain(const hc_sample *sample, const hc_sample *reference, finding *found, hc_error *error) {
    HC_TRY(hc_chain_runs(sample, reference, &found->runs, &found->chains, error));
    found->covered = found->longest = 0;
    for (size_t i = 0; i < found->chains.count; i++) {
        const hc_chain_of_runs *own = &found->chains.at[i], *longest = &found->chains.at[found->longest];
        found->covered += own->end - own->start;
        if (own->end - own->start > longest->end - longest->start) found->longest = i;
    }
    return HC_OK;
}

static void free_finding(finding *found) {
    HC_ARRAY_FREE(&found->runs);
    HC_ARRAY_FREE(&found->chains);
}

/* The stored alignment may have followed another copy of a duplication, outside the interval. So the surroundings of
 * the longest chain are matched against the interval alone, and that is kept if it covers more. */
static hc_status look_closer(hc_sample *sample, hc_sample *reference, uint64_t start, uint64_t end, finding *found,
                             hc_error *error) {
    hc_chain_of_runs longest = found->chains.at[found->longest];
    const hc_run *low = &found->runs.at[longest.first], *high = low + longest.count - 1;
    const uint64_t *record = &sample->starts.at[hc_sample_record_at(sample, low->sample)];
    uint64_t left = (longest.start - start) * 5 / 4, right = (end - longest.end) * 5 / 4;
    uint64_t from = (low->reversed ? high : low)->sample,
             to = low->reversed ? low->sample + low->length : high->sample + high->length;
    from -= hc_min(low->reversed ? right : left, from - record[0]);
    to = hc_min(to + (low->reversed ? left : right), record[1]);
    if (end - start > MOST_REMATCHED || to - from > MOST_REMATCHED) return HC_OK;

    finding closer = {0};
    hc_status status =
        hc_match_stretches(sample, reference, (hc_run){from, start, to - from, false}, end, &closer.runs, error);
    if (status == HC_OK) status = chain(sample, reference, &closer, error);
    bool better = status == HC_OK && closer.covered > found->covered;
    free_finding(better ? found : &closer);
    if (better) *found = closer;
    return status;
}

static hc_status find(hc_sample *sample, hc_sample *reference, uint64_t start, uint64_t end, finding *found,
                      hc_error *error) {
    for (int thorough = 0; thorough < 2; thorough++) {
        found->runs.count = 0;
        HC_TRY(hc_find_runs(sample, reference, start, end, thorough, &found->runs, error));
        HC_TRY(chain(sample, reference, found, error));
        if (found->covered && found->covered + 2 * (uint64_t)END_SLACK >= end - start) return HC_OK;
    }
    return found->covered ? look_closer(sample, reference, start, end, found, error) : HC_OK;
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

hc_status hc_sample_locus(hc_sample *sample, hc_sample *reference, const hc_region *region, hc_locus_piece **pieces,
                          size_t *count, hc_error *error) {
    *pieces = NULL;
    *count = 0;
    HC_TRY(hc_check_pair(sample, reference, error));
    HC_TRY(hc_sample_check_region(reference, region, error));
    uint64_t origin = reference->starts.at[region->record], start = origin + region->start, end = origin + region->end;
    finding found = {0};
    hc_status status = find(sample, reference, start, end, &found, error);
    if (status == HC_OK && !(*pieces = calloc(found.chains.count + 1, sizeof **pieces))) status = hc_fail_memory(error);
    for (; status == HC_OK && *count < found.chains.count; ++*count) {
        hc_locus_piece *piece = &(*pieces)[*count];
        *piece = piece_of(sample, &found.runs, found.chains.at[*count], start, end);
        piece->reference_start -= origin;
        piece->reference_end -= origin;
    }
    free_finding(&found);
    return status;
}
