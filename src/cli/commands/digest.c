#include <inttypes.h>
#include <stdio.h>

#include "fields.h"
#include "message.h"
#include "store.h"

static void print_row(void *sample, uint64_t index, const hc_digests *digests) {
    hc_record record = hc_sample_record(sample, index);
    (void)print_name(record.name);
    printf("\t%" PRIu64 "\t%s\t%s\n", record.length, digests->md5, digests->refget);
}

static void print_object(void *sample, uint64_t index, const hc_digests *digests) {
    hc_record record = hc_sample_record(sample, index);
    fields object = {.json = true};
    json_item(index);
    field_text(&object, "name", record.name);
    field_count(&object, "length", record.length);
    field_text(&object, "md5", digests->md5);
    field_text(&object, "refget", digests->refget);
    fields_end(&object);
}

static bool print_digests(const invocation *call, hc_store *store, hc_sample *sample) {
    (void)store;
    char collection[HC_DIGEST_SIZE];
    hc_error error;
    fields to = {.json = has(call, OPT_JSON)};
    if (to.json) field_key(&to, "records");
    if (!succeeded(hc_sample_digest(sample, to.json ? print_object : print_row, sample, collection, &error), &error))
        return false;
    if (to.json) {
        json_items_end(hc_sample_record_count(sample));
        field_text(&to, "collection", collection);
        fields_end(&to);
    } else {
        printf("#collection\t%s", collection);
    }
    putchar('\n');
    return true;
}

int run_digest(const invocation *call) { return with_sample(call, print_digests); }
