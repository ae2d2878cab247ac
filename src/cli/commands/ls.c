#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "fields.h"
#include "message.h"
#include "store.h"
#include "text.h"

/* A longer name pushes its own row out of line, and no other. */
#define WIDEST_NAME 40
#define TABLE_ROW "%*s  %-9s  %8s  %8s  %7s  "

static void print_json(const hc_entry *entries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        fields object = {.json = true};
        json_item(i);
        fields_of_entry(&object, &entries[i]);
        fields_end(&object);
    }
    json_items_end(count);
    putchar('\n');
}

static void print_tsv(const hc_entry *entries, size_t count) {
    for (const hc_entry *entry = entries; count--; entry++)
        printf("%s\t%s\t%" PRIu64 "\t%" PRIu64 "\t%s\n", entry->name, kind_name(entry->kind), entry->size,
               entry->stored_size, entry->reference ? entry->reference : "-");
}

static void print_table(const hc_entry *entries, size_t count) {
    size_t width = sizeof "name" - 1;
    for (size_t i = 0; i < count; i++) {
        size_t columns = print_escaped(NULL, entries[i].name, WIDEST_NAME);
        if (columns > width) width = columns;
    }
    printf(TABLE_ROW "reference\n", -(int)width, "name", "kind", "size", "stored", "ratio");
    for (const hc_entry *entry = entries; count--; entry++) {
        size_t columns = print_name(entry->name);
        printf(TABLE_ROW, columns < width ? (int)(width - columns) : 0, "", kind_name(entry->kind),
               size_text(entry->size).text, size_text(entry->stored_size).text,
               ratio_text(entry->size, entry->stored_size).text);
        (void)print_name(entry->reference ? entry->reference : "-");
        putchar('\n');
    }
}

static bool list_entries(hc_store *store, bool json) {
    hc_entry *entries = NULL;
    size_t count = 0;
    hc_error error;
    bool whole = succeeded(hc_list(store, &entries, &count, &error), &error);
    if (!entries) return whole;
    if (json) {
        print_json(entries, count);
    } else if (isatty(STDOUT_FILENO)) {
        print_table(entries, count);
    } else {
        print_tsv(entries, count);
    }
    free(entries);
    return whole;
}

static bool list_records(const invocation *call, hc_store *store, hc_sample *sample) {
    (void)store;
    bool json = has(call, OPT_JSON);
    uint64_t count = hc_sample_record_count(sample);
    for (uint64_t i = 0; i < count; i++) {
        hc_record record = hc_sample_record(sample, i);
        if (json) {
            fields object = {.json = true};
            json_item(i);
            field_text(&object, "name", record.name);
            field_count(&object, "length", record.length);
            fields_end(&object);
        } else {
            (void)print_name(record.name);
            printf("\t%" PRIu64 "\n", record.length);
        }
    }
    if (json) {
        json_items_end(count);
        putchar('\n');
    }
    return true;
}

int run_ls(const invocation *call) {
    if (call->operand_count) return with_sample(call, list_records);
    hc_store *store = open_store(call, HC_OPEN_READ);
    bool ok = store && list_entries(store, has(call, OPT_JSON));
    hc_store_close(store);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
