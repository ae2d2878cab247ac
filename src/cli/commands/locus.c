#include <stdlib.h>
#include <string.h>

#include "crew.h"
#include "gathered.h"
#include "get/get.h"
#include "message.h"
#include "numbers.h"
#include "pieces.h"
#include "store.h"

/* What the threads together may hold: the text that waits for its turn, and each one's copy of a reference that has no
 * cache to be mapped from. */
#define MOST_HELD ((uint64_t)2 << 30)
#define HELD_PER_RESIDUE 8
#define HELD_PER_REFERENCE_BYTE 2
/* A thread takes samples of about this size together at a time, up to so many. */
#define RUN_SIZE ((uint64_t)512 << 10)
#define LONGEST_RUN 16

typedef struct {
    hc_store *store;
    hc_entry *entries;
    size_t count;
    const char *reference_name;
    locus locus;
    printer printer;
    const char **names; /* of the samples, in the order to print */
    size_t name_count;
    bool waits; /* a sample's text is held in memory until those before it are printed */
    hc_status status;
    hc_error error;
} search;

typedef struct {
    locus_remark remark;
    gathered text;
    hc_status status;
    hc_error error;
} finding;

static bool is_wanted(const invocation *call, const hc_entry *entry) {
    for (size_t i = 1; i < call->operand_count; i++)
        if (strcmp(call->operands[i], entry->name) == 0) return true;
    return call->operand_count == 1;
}

/* The one that --ref names, or else the only one that the wanted samples have. */
static bool open_reference(const invocation *call, search *s) {
    hc_error error;
    s->reference_name = call->text[OPT_REF];
    for (size_t i = 0; i < s->count && !has(call, OPT_REF); i++) {
        const char *own = is_wanted(call, &s->entries[i]) ? s->entries[i].reference : NULL;
        if (own && s->reference_name && strcmp(own, s->reference_name) != 0) {
            say_error("the samples have several references; say with --ref which the region is on");
            return false;
        }
        if (own) s->reference_name = own;
    }
    if (!s->reference_name) say_error("no such sample is stored against a reference; ls shows what there is");
    return s->reference_name &&
           succeeded(hc_sample_open(&s->locus.reference, s->store, s->reference_name, &error), &error) &&
           locate(s->locus.reference, call->operands[0], &s->locus.region);
}

static void find(void *user, size_t index, void *outcome) {
    search *s = user;
    finding *f = outcome;
    hc_sample *sample;
    printer aside = {{gather, &f->text}, .width = s->printer.width}, *to = s->waits ? &aside : &s->printer;
    f->status = hc_sample_open(&sample, s->store, s->names[index], &f->error);
    if (f->status == HC_OK) f->status = print_locus(to, &s->locus, sample, s->names[index], &f->remark, &f->error);
    if (aside.failure) f->status = fail_memory(&f->error);
    hc_sample_close(sample);
}

static bool print_finding(void *user, size_t index, void *outcome) {
    search *s = user;
    const finding *f = outcome;
    if (f->text.size) s->printer.failure = s->printer.sink.write(s->printer.sink.user, f->text.data, f->text.size);
    s->status = f->status;
    if (s->status != HC_OK) s->error = f->error;
    if (s->status == HC_OK && *f->remark.text)
        (f->remark.warns ? say_warning : say)("%s %s", s->names[index], f->remark.text);
    return s->status == HC_OK && !s->printer.failure;
}

static void drop_finding(void *outcome) { free(((finding *)outcome)->text.data); }

static bool list_samples(const invocation *call, search *s) {
    if (!(s->names = allocate(s->count + call->operand_count, sizeof *s->names))) return false;
    for (size_t i = 1; i < call->operand_count; i++) s->names[s->name_count++] = call->operands[i];
    for (const hc_entry *entry = s->entries; call->operand_count == 1 && entry < s->entries + s->count; entry++)
        if (entry->reference && strcmp(entry->reference, s->reference_name) == 0)
            s->names[s->name_count++] = entry->name;
    return true;
}

static uint64_t from_one_to(uint64_t most, uint64_t value) { return value ? smaller(value, most) : 1; }

/* With one thread, each sample is printed as it is decoded. */
static crew_plan plan_work(const invocation *call, search *s) {
    uint64_t size = 1;
    for (size_t i = 0; i < s->count; i++)
        if (strcmp(s->entries[i].name, s->reference_name) == 0) size += s->entries[i].size;
    uint64_t held = 1 + HELD_PER_RESIDUE * (s->locus.region.end - s->locus.region.start) +
                    (has(call, OPT_FILE) ? HELD_PER_REFERENCE_BYTE * size : 0);
    unsigned threads = (unsigned)from_one_to(hc_store_threads(s->store), MOST_HELD / held);
    s->waits = threads > 1 && s->name_count > 1;
    size_t run = s->waits ? from_one_to(LONGEST_RUN, RUN_SIZE / size) : 1;
    return (crew_plan){.count = s->name_count,
                       .threads = threads,
                       .run = run,
                       .outcome_size = sizeof(finding),
                       .work = find,
                       .take = print_finding,
                       .drop = drop_finding,
                       .user = s};
}

static bool print_samples(const invocation *call, search *s) {
    output out;
    if (!open_sequence_output(&out, call, s->store)) return false;
    s->printer = printer_of(call, &out);
    crew_plan plan = plan_work(call, s);
    if (run_crew(&plan, &s->error) != HC_OK) s->status = s->error.status;
    return output_close(&out, s->status, &s->error);
}

int run_locus(const invocation *call) {
    search s = {.store = open_store(call, HC_OPEN_READ)};
    hc_error error;
    bool ok = s.store && succeeded(hc_list(s.store, &s.entries, &s.count, &error), &error) &&
              open_reference(call, &s) && list_samples(call, &s) && print_samples(call, &s);
    hc_sample_close(s.locus.reference);
    free(s.names);
    free(s.entries);
    hc_store_close(s.store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
