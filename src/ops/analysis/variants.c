/* Letters are compared along each run, and what lies between two runs of a chain replaces what the reference has there.
 * Each such change is trimmed and moved left as far as it goes; one that would meet the change before is joined to it.
 */
#include "ops/analysis/runs.h"

#define WINDOW ((uint64_t)1 << 16)
#define FLUSH_SIZE ((size_t)1 << 16)
/* Equal stretches up to this long are compared letter by letter. */
#define LONGEST_SPELLED_GAP 32
/* A lone chain is taken on to the ends of its records if it misses no more of them than this, or a fiftieth. */
#define END_REACH 1000

/* Letters as VCF has them: A, C, G, T or N. A failure is kept for later. */
typedef struct {
    hc_sample *file;
    uint64_t start, end;
    char letters[WINDOW];
} window;

/* The last change's letters end the caller's `alts`, from its offset on. */
typedef struct {
    uint64_t start, end;
    size_t alt;
} change;

typedef struct {
    window ours, theirs;
    const hc_output *output;
    hc_buffer text;
    hc_status status;
    hc_error *error;

    /* The record in hand. */
    uint64_t record, origin, limit;
    HC_ARRAY(change) changes;
    hc_buffer alts;
} caller;

static void load(caller *c, window *w, uint64_t at) {
    static const char plain[32] = "NANCNNNGNNNNNNNNNNNNTTNNNNNNNNNN";
    w->start = at - at % WINDOW;
    w->end = hc_min(w->start + WINDOW, w->file->decoder->item.residues);
    if (c->status == HC_OK) c->status = hc_sample_read(w->file, w->start, w->end, w->letters, c->error);
    for (size_t i = 0; i < WINDOW; i++) w->letters[i] = (char)(w->letters[i] >= 'A' ? plain[w->letters[i] & 31] : 'N');
}

HC_INLINE uint8_t letter_at(caller *c, window *w, uint64_t at) {
    if (HC_UNLIKELY(at - w->start >= w->end - w->start)) load(c, w, at);
    return (uint8_t)w->letters[at - w->start];
}

/* The i-th of `count` letters of the sample from `at` on, as seen from the reference's strand. */
HC_INLINE uint8_t our_letter(caller *c, uint64_t at, uint64_t count, bool reversed, uint64_t i) {
    uint8_t letter = letter_at(c, &c->ours, reversed ? at + count - 1 - i : at + i);
    return reversed ? (uint8_t) "NTNGANNC"[letter & 7] : letter;
}

/* Normalises and keeps a change whose letters have just been added to `alts`. */
static void settle(caller *c, change next) {
    hc_buffer *alts = &c->alts;
    while (hc_buffer_reserve(alts, 1)) {
        bool both = next.start < next.end && next.alt < alts->size;
        bool meets = c->changes.count && c->changes.at[c->changes.count - 1].end + !both > next.start;
        if (both && alts->data[alts->size - 1] == letter_at(c, &c->theirs, next.end - 1)) {
            alts->size--;
            next.end--;
        } else if (next.start == next.end && next.alt == alts->size) {
            return;
        } else if (meets) {
            change before = c->changes.at[--c->changes.count];
            next = (change){before.start, next.end, before.alt};
        } else if (both || next.start == c->origin) {
            break;
        } else {
            memmove(alts->data + next.alt + 1, alts->data + next.alt, alts->size++ - next.alt);
            alts->data[next.alt] = letter_at(c, &c->theirs, --next.start);
        }
    }
    size_t same = 0;
    while (next.start + same + 1 < next.end && next.alt + same + 1 < alts->size &&
           alts->data[next.alt + same] == letter_at(c, &c->theirs, next.start + same))
        same++;
    if (same) memmove(alts->data + next.alt, alts->data + next.alt + same, (alts->size -= same) - next.alt);
    next.start += same;
    HC_PUSH(&c->changes, next);
}

static void replace(caller *c, uint64_t start, uint64_t end, uint64_t at, uint64_t count, bool reversed) {
    /* An indel at the very start of a record is written with the letter after it, which no other change may have. */
    change next = {start, end, c->alts.size};
    if (c->changes.count == 1 && c->changes.at->end == start && (c->changes.at->start == start || !c->alts.size))
        next = (change){c->changes.at[--c->changes.count].start, end, 0};
    for (uint64_t i = 0; i < count; i++) hc_buffer_put_byte(&c->alts, our_letter(c, at, count, reversed, i));
    settle(c, next);
}

static void compare(caller *c, hc_run run) {
    for (uint64_t i = 0; i < run.length && c->status == HC_OK; i++)
        if (HC_UNLIKELY(our_letter(c, run.sample, run.length, run.reversed, i) !=
                        letter_at(c, &c->theirs, run.reference + i)))
            replace(c, run.reference + i, run.reference + i + 1, run.sample + (run.reversed ? run.length - 1 - i : i),
                    1, run.reversed);
}

static void bridge(caller *c, const hc_run *left, const hc_run *right) {
    const hc_run *earlier = left->reversed ? right : left, *later = left->reversed ? left : right;
    uint64_t start = left->reference + left->length, at = earlier->sample + earlier->length, count = later->sample - at;
    if (count == right->reference - start && count <= LONGEST_SPELLED_GAP) {
        compare(c, (hc_run){at, start, count, left->reversed});
    } else {
        replace(c, start, right->reference, at, count, left->reversed);
    }
}

static void call_chain(caller *c, const hc_run *runs, size_t count, bool lone) {
    const hc_u64s *starts = &c->ours.file->starts;
    const hc_run *last = &runs[count - 1];
    const uint64_t *own = &starts->at[hc_sample_record_at(c->ours.file, runs->sample)];
    bool reversed = runs->reversed;
    uint64_t reach = lone ? hc_max(END_REACH, (c->limit - c->origin) / 50) : 0;
    hc_run head = {own[reversed], c->origin, 0, reversed}, tail = {own[!reversed], c->limit, 0, reversed};
    if (lone && runs->reference - c->origin <= reach &&
        hc_distance(head.sample, runs->sample + reversed * runs->length) <= reach)
        bridge(c, &head, runs);
    for (const hc_run *run = runs; run <= last; run++) {
        compare(c, *run);
        if (run < last) bridge(c, run, run + 1);
    }
    if (lone && c->limit - last->reference - last->length <= reach &&
        hc_distance(tail.sample, last->sample + !reversed * last->length) <= reach)
        bridge(c, last, &tail);
}

static void flush(caller *c) {
    if (c->status == HC_OK && (c->text.failed || c->alts.failed || c->changes.failed))
        c->status = hc_fail_memory(c->error);
    int code = c->status == HC_OK && c->text.size ? c->output->write(c->output->user, c->text.data, c->text.size) : 0;
    if (code) c->status = hc_fail_system(c->error, code, "cannot write the output");
    c->text.size = 0;
}

static void write_changes(caller *c) {
    const char *name = hc_sample_record(c->theirs.file, c->record).name;
    for (size_t i = 0; i < c->changes.count && c->status == HC_OK; i++) {
        change next = c->changes.at[i];
        size_t size = (i + 1 < c->changes.count ? c->changes.at[i + 1].alt : c->alts.size) - next.alt;
        bool padded = !size || next.start == next.end;
        hc_buffer_print(&c->text, "%s\t%llu\t.\t", name, next.start - c->origin + 1ULL);
        for (uint64_t at = next.start; at < next.end + padded; at++)
            hc_buffer_put_byte(&c->text, letter_at(c, &c->theirs, at));
        hc_buffer_put_byte(&c->text, '\t');
        if (size) hc_buffer_append(&c->text, c->alts.data + next.alt, size);
        if (padded) hc_buffer_put_byte(&c->text, letter_at(c, &c->theirs, next.end));
        hc_buffer_print(&c->text, "\t.\t.\t.\tGT\t1\n");
        if (c->text.size >= FLUSH_SIZE) flush(c);
    }
    c->changes.count = c->alts.size = 0;
}

static void write_header(caller *c) {
    const hc_sample *reference = c->theirs.file;
    hc_buffer_print(&c->text, "##fileformat=VCFv4.2\n##source=hecate-store\n");
    for (uint64_t i = 0; i < hc_sample_record_count(reference); i++) {
        hc_record record = hc_sample_record(reference, i);
        hc_buffer_print(&c->text, "##contig=<ID=%s,length=%llu>\n", record.name, (unsigned long long)record.length);
    }
    hc_buffer_print(&c->text,
                    "##FORMAT=<ID=GT,Number=1,Type=String,Description=\"Genotype\">\n"
                    "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t%s\n",
                    c->ours.file->decoder->item.name);
}

static void call_all(caller *c, const hc_runs *runs, const hc_chains *chains) {
    const hc_sample *reference = c->theirs.file;
    write_header(c);
    for (size_t first = 0, end; first < chains->count && c->status == HC_OK; first = end) {
        c->record = hc_sample_record_at(reference, chains->at[first].start);
        c->origin = reference->starts.at[c->record];
        c->limit = reference->starts.at[c->record + 1];
        for (end = first; end < chains->count && chains->at[end].start < c->limit;) end++;
        for (size_t i = first; i < end; i++)
            call_chain(c, runs->at + chains->at[i].first, chains->at[i].count, end == first + 1);
        write_changes(c);
    }
    flush(c);
}

hc_status hc_sample_variants(hc_sample *sample, hc_sample *reference, const hc_output *output, hc_error *error) {
    HC_TRY(hc_check_pair(sample, reference, error));
    caller *c = calloc(1, sizeof *c);
    if (!c) return hc_fail_memory(error);
    c->ours.file = sample;
    c->theirs.file = reference;
    c->output = output;
    c->error = error;
    hc_runs runs = {0};
    hc_chains chains = {0};
    c->status = hc_find_runs(sample, reference, 0, reference->decoder->item.residues, true, &runs, error);
    if (c->status == HC_OK) c->status = hc_chain_runs(sample, reference, &runs, &chains, error);
    if (c->status == HC_OK) call_all(c, &runs, &chains);
    hc_status status = c->status;
    HC_ARRAY_FREE(&runs);
    HC_ARRAY_FREE(&chains);
    HC_ARRAY_FREE(&c->changes);
    hc_buffer_free(&c->alts);
    hc_buffer_free(&c->text);
    free(c);
    return status;
}
