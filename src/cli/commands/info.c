#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "fields.h"
#include "message.h"
#include "store.h"

static bool describe_parity(hc_store *file, fields *to) {
    hc_file_state state;
    hc_error error;
    if (!succeeded(hc_inspect_file(file, false, &state, &error), &error)) return false;
    field_count(to, "parity_percent", state.parity);
    if (!state.parity && !to->json) return true;
    field_size(to, "parity_size", state.parity_size);
    field_size(to, "survives_burst", state.burst);
    field_count(to, "survives_places", state.places);
    return true;
}

static bool describe_store(hc_store *store, bool is_file, fields *to) {
    hc_summary summary;
    hc_error error;
    if (!succeeded(hc_summarize(store, &summary, &error), &error)) return false;
    field_count(to, "format_version", summary.format_version);
    field_count(to, "references", summary.references);
    field_count(to, "samples", summary.samples);
    field_size(to, "size", summary.size);
    field_size(to, "stored_size", summary.stored_size);
    field_size(to, "removed_size", summary.removed_size);
    field_size(to, "data_size", summary.data_size);
    field_size(to, "cache_size", summary.cache_size);
    return !is_file || describe_parity(store, to);
}

static void print_streams_json(fields *to, const hc_details *details) {
    field_key(to, "streams");
    for (size_t i = 0; i < details->stream_count; i++) {
        fields object = {.json = true};
        json_item(i);
        field_text(&object, "stream", details->streams[i].stream);
        field_text(&object, "codec", details->streams[i].codec);
        field_size(&object, "stored_size", details->streams[i].stored_size);
        fields_end(&object);
    }
    json_items_end(details->stream_count);
}

static void print_streams_table(const hc_details *details) {
    printf("\n\n%-10s%-10s%12s", "stream", "codec", "bytes");
    for (size_t i = 0; i < details->stream_count; i++) {
        const hc_stream_size *row = &details->streams[i];
        printf("\n%-10s%-10s%12" PRIu64, row->stream, row->codec ? row->codec : "-", row->stored_size);
    }
}

static void print_leans_json(fields *to, const hc_lean *leans, size_t count) {
    field_key(to, "leans");
    for (size_t i = 0; i < count; i++) {
        fields object = {.json = true};
        json_item(i);
        field_text(&object, "name", leans[i].name);
        field_text(&object, "for", lean_name(leans[i].kind));
        field_flag(&object, "direct", leans[i].direct);
        field_flag(&object, "removed", leans[i].removed);
        fields_end(&object);
    }
    json_items_end(count);
}

static void print_leans_table(const hc_lean *leans, size_t count) {
    if (count) printf("\n\n%-10s%-13s%s", "for", "how", "leans on");
    for (const hc_lean *lean = leans; lean < leans + count; lean++) {
        printf("\n%-10s%-13s", lean_name(lean->kind), lean->direct ? "directly" : "at a remove");
        (void)print_name(lean->name);
        if (lean->removed) fputs(" (removed)", stdout);
    }
}

static bool describe_entry(hc_store *store, const char *name, fields *to) {
    hc_details *details = NULL;
    hc_lean *leans;
    size_t count;
    hc_error error;
    if (!succeeded(hc_describe(store, name, &details, &error), &error)) return false;
    if (!succeeded(hc_list_leans(store, name, &leans, &count, &error), &error)) {
        free(details);
        return false;
    }
    fields_of_entry(to, &details->entry);
    field_count(to, "records", details->records);
    field_count(to, "residues", details->residues);
    field_count(to, "blocks", details->blocks);
    field_count(to, "format_version", details->format_version);
    if (to->json) {
        print_streams_json(to, details);
        print_leans_json(to, leans, count);
    } else {
        print_streams_table(details);
        print_leans_table(leans, count);
    }
    free(details);
    free(leans);
    return true;
}

int run_info(const invocation *call) {
    hc_store *store = open_store(call, HC_OPEN_READ);
    if (!store) return EXIT_FAILURE;
    fields to = {.json = has(call, OPT_JSON)};
    bool ok = call->operand_count ? describe_entry(store, call->operands[0], &to)
                                  : describe_store(store, has(call, OPT_FILE), &to);
    hc_store_close(store);
    if (!ok) return EXIT_FAILURE;
    fields_end(&to);
    putchar('\n');
    return EXIT_SUCCESS;
}
