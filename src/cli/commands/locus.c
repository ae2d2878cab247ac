#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "get.h"
#include "message.h"
#include "regions.h"
#include "store.h"
#include "text.h"

typedef struct {
    hc_store *store;
    hc_entry *entries;
    size_t count;
    const char *reference_name;
    hc_sample *reference;
    hc_region region;
    printer printer;
} search;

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
    return s->reference_name && succeeded(hc_sample_open(&s->reference, s->store, s->reference_name, &error), &error) &&
           locate(s->reference, call->operands[0], &s->region);
}

static hc_status print_piece(search *s, hc_sample *sample, const char *name, const hc_locus_piece *piece,
                             hc_error *error) {
    char range[2][64];
    (void)snprintf(range[0], sizeof range[0], ":%" PRIu64 "-%" PRIu64 " %c ", piece->region.start + 1,
                   piece->region.end, piece->reversed ? '-' : '+');
    (void)snprintf(range[1], sizeof range[1], ":%" PRIu64 "-%" PRIu64 "\n", piece->reference_start + 1,
                   piece->reference_end);
    const char *parts[] = {">",      name,
                           " ",      hc_sample_record(sample, piece->region.record).name,
                           range[0], hc_sample_record(s->reference, s->region.record).name,
                           range[1]};
    for (size_t i = 0; i < COUNT_OF(parts); i++) print_text(&s->printer, parts[i]);
    return print_region(&s->printer, sample, &piece->region, piece->reversed, error);
}

/* Says nothing of a sample that has the region once and whole. The pieces follow the reference's order. */
static void say_what_is_there(const char *name, const hc_locus_piece *pieces, size_t count, uint64_t size) {
    uint64_t covered = 0, total = 0, reached = 0;
    for (const hc_locus_piece *piece = pieces; piece < pieces + count; piece++) {
        total += piece->reference_end - piece->reference_start;
        if (piece->reference_end <= reached) continue;
        covered += piece->reference_end - (piece->reference_start > reached ? piece->reference_start : reached);
        reached = piece->reference_end;
    }
    if (!count) {
        say_warning("%s lacks the region", name);
    } else if (total < count * size) {
        say_warning("%s has %" PRIu64 " of the region's %" PRIu64 " bases, in %zu piece%s%s", name, covered, size,
                    count, plural(count), total > covered ? " that overlap" : "");
    } else if (count > 1) {
        say("%s has the region %zu times", name, count);
    }
}

static hc_status print_sample(search *s, const char *name, hc_error *error) {
    hc_sample *sample;
    hc_locus_piece *pieces = NULL;
    size_t count = 0;
    hc_status status = hc_sample_open(&sample, s->store, name, error);
    if (status == HC_OK) status = hc_sample_locus(sample, s->reference, &s->region, &pieces, &count, error);
    for (size_t i = 0; i < count && status == HC_OK; i++) status = print_piece(s, sample, name, &pieces[i], error);
    if (status == HC_OK) say_what_is_there(name, pieces, count, s->region.end - s->region.start);
    free(pieces);
    hc_sample_close(sample);
    return status;
}

static bool print_samples(const invocation *call, search *s) {
    output out;
    if (!open_sequence_output(&out, call, s->store)) return false;
    s->printer = printer_of(call, &out);
    hc_error error;
    hc_status status = HC_OK;
    for (size_t i = 1; i < call->operand_count && status == HC_OK; i++)
        status = print_sample(s, call->operands[i], &error);
    for (const hc_entry *entry = s->entries; call->operand_count == 1 && entry < s->entries + s->count; entry++)
        if (status == HC_OK && !s->printer.failure && entry->reference &&
            strcmp(entry->reference, s->reference_name) == 0)
            status = print_sample(s, entry->name, &error);
    return output_close(&out, status, &error);
}

int run_locus(const invocation *call) {
    search s = {.store = open_store(call, HC_OPEN_READ)};
    hc_error error;
    bool ok = s.store && succeeded(hc_list(s.store, &s.entries, &s.count, &error), &error) &&
              open_reference(call, &s) && print_samples(call, &s);
    hc_sample_close(s.reference);
    free(s.entries);
    hc_store_close(s.store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
