#include "align/columns.h"

#include "align/query.h"

/* So few runs of gaps cost little either way. */
#define FEW_GAPS 8
/* A row is judged by its stretch with the first so many runs, and a margin. */
#define GAPS_JUDGED 256
#define MARGIN 256

static size_t count_gaps(const hc_sequence *row) {
    size_t count = 0;
    for (size_t i = 0; i < row->holes.count; i++) count += hc_is_gap_letter(row->holes.at[i].letter);
    return count;
}

static void take_out_gaps(hc_columns *columns, const hc_sequence *row, const hc_u64s *cuts) {
    uint64_t in_holes = 0, in_gaps = 0;
    size_t cut = 0;
    columns->sequence.symbols = row->symbols;
    for (const hc_hole *hole = row->holes.at; hole != HC_END(&row->holes); in_holes += hole++->length) {
        if (!hc_is_gap_letter(hole->letter)) {
            HC_PUSH(&columns->sequence.holes, *hole);
            continue;
        }
        for (uint64_t at = hole->at + in_holes, end = at + hole->length, stop; at < end; at = stop) {
            for (; cut < cuts->count && cuts->at[cut] <= at; cut++) HC_PUSH(&columns->cuts, cuts->at[cut] - in_gaps);
            stop = cut < cuts->count ? hc_min(end, cuts->at[cut]) : end;
            HC_PUSH(&columns->gaps, (hc_hole){at, (uint32_t)(stop - at), hole->letter});
            in_gaps += stop - at;
        }
    }
    for (; cut < cuts->count; cut++) HC_PUSH(&columns->cuts, cuts->at[cut] - in_gaps);
}

static hc_status score_of(const hc_aligner *aligner, const hc_sequence *sequence, uint64_t start, uint64_t end,
                          int64_t *score, hc_error *error) {
    hc_query query;
    hc_status status = hc_query_of(&query, aligner->cpu, sequence, error);
    if (status == HC_OK) status = hc_query_impute(&query, aligner, start, hc_min(end, query.bases.count), score, error);
    hc_query_free(&query);
    return status;
}

hc_status hc_columns_find(hc_columns *columns, const hc_aligner *aligner, const hc_sequence *row, const hc_u64s *cuts,
                          hc_error *error) {
    hc_holes *gaps = &columns->gaps;
    if (count_gaps(row) <= FEW_GAPS) return HC_OK;
    take_out_gaps(columns, row, cuts);
    if (gaps->failed || columns->cuts.failed || columns->sequence.holes.failed) return hc_fail_memory(error);
    const hc_hole *last = &gaps->at[hc_min(gaps->count, GAPS_JUDGED) - 1];
    uint64_t start = gaps->at->at - hc_min(gaps->at->at, MARGIN), end = last->at + last->length + MARGIN, in_gaps = 0;
    for (const hc_hole *gap = gaps->at; gap != HC_END(gaps) && gap->at < end; gap++)
        in_gaps += hc_min(gap->length, end - gap->at);
    int64_t with, without;
    HC_TRY(score_of(aligner, row, start, end, &with, error));
    HC_TRY(score_of(aligner, &columns->sequence, start, end - in_gaps, &without, error));
    if (with > 0 && with >= without) gaps->count = 0;
    return HC_OK;
}

void hc_columns_free(hc_columns *columns) {
    HC_ARRAY_FREE(&columns->gaps);
    HC_ARRAY_FREE(&columns->sequence.holes);
    HC_ARRAY_FREE(&columns->cuts);
}
