/* Letters are compared along each run, and what lies between two runs of a chain replaces what the reference has there.
 * Each such change is trimmed and moved left as far as it goes; one that would meet the change before is joined to it.
 * Gaps count for nothing in either file. */
#include "analysis/runs.h"
#include "analysis/vcf.h"

/* Equal stretches up to this long are compared letter by letter. */
#define LONGEST_SPELLED_GAP 32
/* So many short runs in a row, over so many residues, may be a detour around ambiguous letters. */
#define DETOUR_RUNS 8
#define DETOUR_RESIDUES 20000
/* A longer one stays one change, as a long stretch of N should. */
#define LONGEST_SPELLED_DETOUR 64
/* A lone chain is taken on to the ends of its records if it misses no more of them than this, or one part in
 * so many. */
#define END_REACH 1000
#define END_SHARE 50

/* Its bounds never follow a gap. The last change's letters end the caller's `alts`, from its offset on. */
typedef struct {
    uint64_t start, end;
    size_t alt;
} change;

typedef struct {
    hc_letters *ours, *theirs;
    hc_vcf vcf;

    /* The record in hand. */
    uint64_t origin, limit;
    HC_ARRAY(change) changes;
    hc_buffer alts;
} caller;

/* What lies between two runs: `count` residues of the sample, from `at` on, for those from `start` to `end`. */
typedef struct {
    uint64_t start, end, at, count;
    bool reversed;
} interval;

static bool is_going(const caller *c) { return c->vcf.letters->status == HC_OK; }

/* An ambiguous letter is written as N, so it is no change from that. */
HC_INLINE bool agree(uint8_t ours, uint8_t theirs) { return ours == theirs || (theirs == 'N' && !hc_is_base(ours)); }

static uint64_t before_gaps(caller *c, uint64_t at) {
    while (at > c->origin && hc_letter_at(c->theirs, at - 1) == HC_GAP) at--;
    return at;
}

/* There must be a letter from `at` on. */
static uint64_t past_letter(caller *c, uint64_t at) {
    while (hc_letter_at(c->theirs, at) == HC_GAP) at++;
    return at + 1;
}

static void trim_front(caller *c, change *next) {
    hc_buffer *alts = &c->alts;
    size_t same = 0;
    for (; next->start < next->end && next->alt + same + 1 < alts->size; same++) {
        uint64_t past = past_letter(c, next->start);
        if (past == next->end || !agree(alts->data[next->alt + same], hc_letter_at(c->theirs, past - 1))) break;
        next->start = past;
    }
    alts->size -= same;
    if (same) memmove(alts->data + next->alt, alts->data + next->alt + same, alts->size - next->alt);
}

/* Normalises and keeps a change whose letters have just been added to `alts`. */
static void settle(caller *c, change next) {
    hc_buffer *alts = &c->alts;
    while (hc_buffer_reserve(alts, 1)) {
        bool both = next.start < next.end && next.alt < alts->size;
        bool meets = c->changes.count && c->changes.at[c->changes.count - 1].end + !both > next.start;
        if (both && agree(alts->data[alts->size - 1], hc_letter_at(c->theirs, next.end - 1))) {
            alts->size--;
            next.end = before_gaps(c, next.end - 1);
        } else if (next.start == next.end && next.alt == alts->size) {
            return;
        } else if (meets) {
            change before = c->changes.at[--c->changes.count];
            next = (change){before.start, next.end, before.alt};
        } else if (both || next.start == c->origin) {
            break;
        } else {
            memmove(alts->data + next.alt + 1, alts->data + next.alt, alts->size++ - next.alt);
            alts->data[next.alt] = hc_letter_at(c->theirs, next.start - 1);
            next.start = before_gaps(c, next.start - 1);
        }
    }
    trim_front(c, &next);
    HC_PUSH(&c->changes, next);
}

static void replace(caller *c, interval v) {
    change next = {before_gaps(c, v.start), before_gaps(c, v.end), c->alts.size};
    /* An indel at the very start of a record is written with the letter after it, which no other change may have. */
    if (c->changes.count == 1 && c->changes.at->end == next.start &&
        (c->changes.at->start == next.start || !c->alts.size))
        next = (change){c->changes.at[--c->changes.count].start, next.end, 0};
    for (uint64_t i = 0; i < v.count; i++) {
        uint8_t letter = hc_letter_along(c->ours, v.at, v.count, v.reversed, i);
        if (letter != HC_GAP) hc_buffer_put_byte(&c->alts, letter);
    }
    settle(c, next);
}

/* Goes on to the next letters that disagree: the i-th of the sample's, and the reference's at `v->start`. */
HC_INLINE bool find_difference(caller *c, interval *v, uint64_t *i) {
    while (*i < v->count && v->start < v->end) {
        uint8_t ours = hc_letter_along(c->ours, v->at, v->count, v->reversed, *i);
        uint8_t theirs = hc_letter_at(c->theirs, v->start);
        if (ours != theirs && (ours == HC_GAP || theirs == HC_GAP)) {
            *i += ours == HC_GAP;
            v->start += theirs == HC_GAP;
            continue;
        }
        if (HC_UNLIKELY(!agree(ours, theirs))) return true;
        ++*i;
        v->start++;
    }
    return false;
}

/* Both sides have as many letters. */
static void compare(caller *c, interval v) {
    for (uint64_t i = 0; is_going(c) && find_difference(c, &v, &i); i++, v.start++)
        replace(c, (interval){v.start, v.start + 1, v.at + (v.reversed ? v.count - 1 - i : i), 1, v.reversed});
}

static interval between(const hc_run *left, const hc_run *right) {
    const hc_run *earlier = left->reversed ? right : left, *later = left->reversed ? left : right;
    uint64_t at = earlier->sample + earlier->length;
    return (interval){left->reference + left->length, right->reference, at, later->sample - at, left->reversed};
}

/* Whether both sides have as many letters, and at most so many. */
static bool is_even(caller *c, interval v, uint64_t most) {
    uint64_t count = hc_count_letters(c->ours, v.at, v.at + v.count, most);
    return count <= most && count == hc_count_letters(c->theirs, v.start, v.end, count);
}

/* Letter by letter if both sides have as many and at most `longest_spelled`, and otherwise as one change. */
static void bridge(caller *c, interval v, uint64_t longest_spelled) {
    if (is_even(c, v, longest_spelled)) {
        compare(c, v);
    } else {
        replace(c, v);
    }
}

/* Whether the sides differ in ambiguous letters, and in at most one base. */
static bool is_only_unclear(caller *c, interval v) {
    uint64_t unclear = 0, wrong = 0;
    if (!is_even(c, v, DETOUR_RESIDUES)) return false;
    for (uint64_t i = 0; wrong <= 1 && find_difference(c, &v, &i); i++, v.start++) {
        bool clear = hc_is_base(hc_letter_along(c->ours, v.at, v.count, v.reversed, i)) &&
                     hc_is_base(hc_letter_at(c->theirs, v.start));
        wrong += clear;
        unclear += !clear;
    }
    return unclear && wrong <= 1;
}

/* The stored alignment does not see an ambiguous letter. It has an indel for the base opposite, which may have slid a
 * few bases off, and would come out as an insertion beside a deletion. Returns the run after any such detour. */
static const hc_run *next_run(caller *c, const hc_run *run, const hc_run *last) {
    for (const hc_run *over = run + 1; over < last && over <= run + DETOUR_RUNS; over++) {
        interval v = between(run, over + 1);
        if (over->length > LONGEST_SPELLED_GAP || v.count > DETOUR_RESIDUES || v.end - v.start > DETOUR_RESIDUES) break;
        if (is_only_unclear(c, v)) return over + 1;
    }
    return run + 1;
}

static void reach_end(caller *c, interval v) {
    uint64_t reach = hc_max(END_REACH, (c->limit - c->origin) / END_SHARE);
    if (hc_count_letters(c->theirs, v.start, v.end, reach) <= reach &&
        hc_count_letters(c->ours, v.at, v.at + v.count, reach) <= reach)
        bridge(c, v, LONGEST_SPELLED_GAP);
}

static void call_chain(caller *c, const hc_run *runs, size_t count, bool lone) {
    const hc_run *last = &runs[count - 1];
    const uint64_t *own = &c->ours->file->starts.at[hc_sample_record_at(c->ours->file, runs->sample)];
    bool reversed = runs->reversed;
    if (lone) reach_end(c, between(&(hc_run){own[reversed], c->origin, 0, reversed}, runs));
    for (const hc_run *run = runs, *next;; run = next) {
        compare(c, (interval){run->reference, run->reference + run->length, run->sample, run->length, reversed});
        if (run == last) break;
        next = next_run(c, run, last);
        bool is_detour = next > run + 1;
        bridge(c, between(run, next), is_detour ? LONGEST_SPELLED_DETOUR : LONGEST_SPELLED_GAP);
    }
    if (lone) reach_end(c, between(last, &(hc_run){own[!reversed], c->limit, 0, reversed}));
}

static void write_changes(caller *c) {
    if (is_going(c) && (c->alts.failed || c->changes.failed)) c->vcf.letters->status = hc_fail_memory(c->ours->error);
    for (size_t i = 0; i < c->changes.count && is_going(c); i++) {
        change next = c->changes.at[i];
        size_t size = (i + 1 < c->changes.count ? c->changes.at[i + 1].alt : c->alts.size) - next.alt;
        hc_vcf_write(&c->vcf, (hc_vcf_change){next.start, next.end, {c->alts.data + next.alt, size}});
    }
    c->changes.count = c->alts.size = 0;
}

static hc_status call_all(hc_letter_pair *letters, const hc_runs *runs, const hc_chains *chains,
                          const hc_output *output) {
    const hc_sample *reference = letters->theirs.file;
    caller c = {.ours = &letters->ours, .theirs = &letters->theirs, .vcf = {.letters = letters, .output = output}};
    hc_vcf_write_header(&c.vcf);
    for (size_t first = 0, end; first < chains->count && is_going(&c); first = end) {
        uint64_t record = hc_sample_record_at(reference, chains->at[first].start);
        c.origin = reference->starts.at[record];
        c.limit = reference->starts.at[record + 1];
        hc_vcf_begin_record(&c.vcf, record);
        for (end = first; end < chains->count && chains->at[end].start < c.limit;) end++;
        for (size_t i = first; i < end; i++)
            call_chain(&c, runs->at + chains->at[i].first, chains->at[i].count, end == first + 1);
        write_changes(&c);
    }
    hc_vcf_finish(&c.vcf);
    HC_ARRAY_FREE(&c.changes);
    hc_buffer_free(&c.alts);
    return letters->status;
}

static bool is_one_short_record(hc_letters *letters) {
    const uint64_t *bounds = letters->file->starts.at;
    if (hc_sample_record_count(letters->file) != 1) return false;
    uint64_t count = hc_count_letters(letters, bounds[0], bounds[1], END_REACH);
    return count && count <= END_REACH;
}

/* Two sequences that are too short for the matcher are not therefore equal. An empty run lays one on the other. */
static hc_status pair_if_short(hc_letter_pair *letters, hc_runs *runs, hc_chains *chains) {
    if (!is_one_short_record(&letters->ours) || !is_one_short_record(&letters->theirs)) return letters->status;
    uint64_t origin = letters->theirs.file->starts.at[0];
    HC_PUSH(chains, (hc_chain_of_runs){origin, origin, runs->count, 1, 0});
    HC_PUSH(runs, (hc_run){letters->ours.file->starts.at[0], origin, 0, false});
    return runs->failed || chains->failed ? hc_fail_memory(letters->ours.error) : letters->status;
}

hc_status hc_sample_variants(hc_sample *sample, hc_sample *reference, const hc_output *output, hc_error *error) {
    HC_TRY(hc_check_pair(sample, reference, error));
    hc_letter_pair *letters = hc_letter_pair_new(sample, reference, error);
    if (!letters) return hc_fail_memory(error);
    hc_runs runs = {0};
    hc_chains chains = {0};
    hc_status status = hc_find_runs(sample, reference, 0, reference->decoder->item.residues, NULL, &runs, error);
    if (status == HC_OK) status = hc_chain_runs(sample, reference, HC_ONE_COPY, &runs, &chains, error);
    if (status == HC_OK && !chains.count) status = pair_if_short(letters, &runs, &chains);
    for (size_t i = 0; i < chains.count && status == HC_OK; i++)
        status = hc_vcf_check_record(reference, hc_sample_record_at(reference, chains.at[i].start), error);
    if (status == HC_OK) status = call_all(letters, &runs, &chains, output);
    HC_ARRAY_FREE(&runs);
    HC_ARRAY_FREE(&chains);
    free(letters);
    return status;
}
