#include "analysis/tips.h"

#include "base/sort.h"

/* A diagonal goes on into the next record by chance for fewer bases than this. */
#define SPILL 10
/* Nor does it come upon a run this long, in which most letters agree. */
#define GENUINE_RUN 28
/* So many bases can hide in one edit of their neighbours' alignment: a tip, or a whole record. */
#define LONGEST_HIDDEN 300
/* A record this long is placed by its letters alone, and may differ in one of every so many. A shorter one fits in many
 * places, so it must begin where another record ends. */
#define TELLING_LENGTH 20
/* From this length on, a record that is not hidden has been found by the matcher. */
#define MATCHED_LENGTH 100
/* Places to try, for all records together. Only a set of reads needs more. */
#define MOST_TRIALS ((uint64_t)1 << 26)

static const uint64_t *bounds_of(const hc_sample *file, uint64_t residue) {
    return &file->starts.at[hc_sample_record_at(file, residue)];
}

static uint64_t mismatches(hc_letter_pair *letters, hc_run run, uint64_t most) {
    uint64_t count = 0;
    for (uint64_t i = 0; i < run.length && count <= most; i++)
        count += hc_letter_along(&letters->ours, run.sample, run.length, run.reversed, i) !=
                 hc_letter_at(&letters->theirs, run.reference + i);
    return count;
}

static bool is_alike(hc_letter_pair *letters, hc_run run) {
    return mismatches(letters, run, run.length / 4) <= run.length / 4;
}

/* Whether a run is only there because the alignment of the next or the last record went on into this one. */
static bool is_spill(hc_letter_pair *letters, const hc_run *before, const hc_run *run, const hc_run *after) {
    const uint64_t *own = bounds_of(letters->ours.file, run->sample);
    uint64_t end = run->sample + run->length;
    bool entered = before && before->sample < own[0] && hc_runs_are_near(before, run, LONGEST_HIDDEN);
    bool left = after && after->sample >= own[1] && hc_runs_are_near(run, after, LONGEST_HIDDEN);
    if (run->length > LONGEST_HIDDEN || !(entered || left)) return false;
    return (run->length < SPILL && (run->sample > own[0] || end < own[1])) || !is_alike(letters, *run);
}

/* Whether the runs of a short record, from `first` to `end`, are more than an alignment finds in any letters. */
static bool are_genuine(hc_letter_pair *letters, const hc_run *first, const hc_run *end, uint64_t length) {
    for (const hc_run *run = first; run < end; run++)
        if (run->length >= hc_min(length, GENUINE_RUN) && is_alike(letters, *run)) return true;
    return false;
}

static void drop_spills(hc_letter_pair *letters, hc_runs *runs) {
    const hc_sample *sample = letters->ours.file;
    size_t kept = 0;
    hc_run before = {0};
    for (size_t i = 0; i < runs->count;) {
        uint64_t record = hc_sample_record_at(sample, runs->at[i].sample),
                 length = hc_sample_record(sample, record).length;
        size_t end = i + 1;
        while (length && end < runs->count && runs->at[end].sample < sample->starts.at[record + 1]) end++;
        bool genuine =
            length > LONGEST_HIDDEN || (length && are_genuine(letters, runs->at + i, runs->at + end, length));
        for (; i < end; i++) {
            hc_run run = runs->at[i];
            if (genuine && !is_spill(letters, i ? &before : NULL, &run, i + 1 < runs->count ? &runs->at[i + 1] : NULL))
                runs->at[kept++] = run;
            before = run;
        }
    }
    runs->count = kept;
}

/* The residues that lie on a run's diagonal before or after it in the sample: `count`, if the reference has so many. */
static hc_run beside(const hc_sample *reference, const hc_run *run, bool after, uint64_t count) {
    const uint64_t *theirs = bounds_of(reference, run->reference);
    uint64_t end = run->reference + run->length;
    bool rising = after != run->reversed;
    count = hc_min(count, rising ? theirs[1] - end : run->reference - theirs[0]);
    return (hc_run){after ? run->sample + run->length : run->sample - count, rising ? end : run->reference - count,
                    count, run->reversed};
}

static void lengthen(hc_run *run, hc_run more) {
    *run = (hc_run){hc_min(run->sample, more.sample), hc_min(run->reference, more.reference), run->length + more.length,
                    run->reversed};
}

static void take_tip(hc_letter_pair *letters, hc_run *run, bool after, uint64_t count) {
    if (count > LONGEST_HIDDEN) return;
    hc_run tip = beside(letters->theirs.file, run, after, count);
    if (count <= HC_SLACK_RESIDUES || is_alike(letters, tip)) lengthen(run, tip);
}

hc_status hc_mend_runs(hc_letter_pair *letters, hc_runs *runs) {
    drop_spills(letters, runs);
    for (size_t i = 0; i < runs->count; i++) {
        hc_run *run = &runs->at[i];
        const uint64_t *own = bounds_of(letters->ours.file, run->sample);
        uint64_t end = run->sample + run->length;
        if (!i || run[-1].sample < own[0]) take_tip(letters, run, false, run->sample - own[0]);
        if (i + 1 == runs->count || run[1].sample >= own[1]) {
            take_tip(letters, run, true, own[1] - end);
        } else if (hc_runs_are_near(run, run + 1, HC_SLACK_RESIDUES)) {
            uint64_t count = hc_min(run[1].sample - end, (uint64_t)hc_reference_gap(run, run + 1));
            lengthen(run, beside(letters->theirs.file, run, true, count));
        }
    }
    return letters->status;
}

typedef struct {
    hc_letter_pair *letters;
    const uint64_t *own; /* the bounds of the record */
    uint64_t fewest;     /* mismatches that a place must stay below */
    hc_run best;
} placer;

static void try_place(placer *p, uint64_t at) {
    for (int reversed = 0; reversed < 2 && p->fewest; reversed++) {
        hc_run place = {p->own[0], at, p->own[1] - p->own[0], reversed};
        uint64_t count = mismatches(p->letters, place, p->fewest - 1);
        if (count >= p->fewest) continue;
        p->fewest = count;
        p->best = place;
    }
}

/* Where on the reference the sample's records end: each position doubled, and one more if the record lies below it. */
static void list_tips(const hc_sample *sample, const hc_runs *runs, hc_u64s *tips) {
    tips->count = 0;
    for (const hc_run *run = runs->at; run != HC_END(runs); run++) {
        const uint64_t *own = bounds_of(sample, run->sample);
        bool first = run->sample == own[0], last = run->sample + run->length == own[1];
        if (run->reversed ? last : first) HC_PUSH(tips, 2 * run->reference);
        if (run->reversed ? first : last) HC_PUSH(tips, 2 * (run->reference + run->length) + 1);
    }
}

/* Whether a record without runs may be anywhere. `next` is the first run after it. */
static bool is_sought_everywhere(const hc_runs *runs, size_t next, const uint64_t *own) {
    uint64_t length = own[1] - own[0];
    bool hidden =
        next && next < runs->count &&
        runs->at[next].sample - runs->at[next - 1].sample - runs->at[next - 1].length <= 2 * (uint64_t)LONGEST_HIDDEN;
    return length >= TELLING_LENGTH && (length < MATCHED_LENGTH || hidden);
}

/* Where the record fits best. Its length is 0 if that is nowhere. */
static hc_run place_of(hc_letter_pair *letters, const hc_u64s *tips, const uint64_t *own, bool everywhere,
                       uint64_t start, uint64_t end) {
    const uint64_t *theirs = bounds_of(letters->theirs.file, start);
    uint64_t length = own[1] - own[0];
    if (length > theirs[1] - theirs[0]) return (hc_run){0};
    uint64_t lowest = start - hc_min(length - 1, start - theirs[0]), highest = hc_min(end - 1, theirs[1] - length);
    placer p = {letters, own, length / TELLING_LENGTH + 1, {0}};
    for (size_t i = 0; i < tips->count; i++) {
        uint64_t at = tips->at[i] / 2 - (tips->at[i] & 1 ? 0 : length);
        if (at >= lowest && at <= highest) try_place(&p, at);
    }
    for (uint64_t at = lowest; at <= highest && everywhere; at++) try_place(&p, at);
    return p.best;
}

/* Places, as far as `trials` allow, the short records that have no run. */
static void place_records(hc_letter_pair *letters, const hc_u64s *tips, uint64_t start, uint64_t end, hc_runs *runs,
                          uint64_t *trials) {
    const hc_u64s *starts = &letters->ours.file->starts;
    for (const uint64_t *own = starts->at; own + 1 < starts->at + starts->count && *trials; own++) {
        uint64_t length = own[1] - own[0];
        if (!length || length > LONGEST_HIDDEN) continue;
        size_t index = hc_lower_bound(runs->at, runs->count, sizeof *runs->at, own[0]);
        if (index < runs->count && runs->at[index].sample < own[1]) continue;
        bool everywhere = is_sought_everywhere(runs, index, own);
        *trials -= hc_min(*trials, tips->count + everywhere * (end - start + length));
        hc_run place = place_of(letters, tips, own, everywhere, start, end);
        if (!place.length || !HC_RESERVE(runs, 1)) continue;
        memmove(runs->at + index + 1, runs->at + index, (runs->count++ - index) * sizeof *runs->at);
        runs->at[index] = place;
    }
}

hc_status hc_place_short_records(hc_letter_pair *letters, uint64_t start, uint64_t end, hc_runs *runs) {
    hc_u64s tips = {0};
    /* Each record that is placed may be the neighbour that another was waiting for. */
    for (uint64_t trials = MOST_TRIALS, before = UINT64_MAX; trials && before != runs->count;) {
        before = runs->count;
        list_tips(letters->ours.file, runs, &tips);
        place_records(letters, &tips, start, end, runs, &trials);
    }
    bool failed = tips.failed || runs->failed;
    HC_ARRAY_FREE(&tips);
    return failed ? hc_fail_memory(letters->ours.error) : letters->status;
}
