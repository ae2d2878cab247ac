/* What the page asks, under /page/. It is for that alone, and changes with it. Items go by their numbers, since a name
 * need not be UTF-8. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "fields.h"
#include "get/stretches.h"
#include "message.h"
#include "pieces.h"
#include "serve/routes.h"
#include "text.h"

#define JSON "application/json"
#define ITEMS_AT_ONCE 50
#define RECORDS_AT_ONCE 100
#define MOST_LEANS 200
#define LONGEST_REGION 2000000

static void print_item(FILE *json, const item *shown) {
    const hc_entry *entry = shown->entry;
    fprintf(json, "{\"number\": %" PRIu32 ", \"name\": ", entry->number);
    print_json_string(json, entry->name);
    fputs(", \"reference\": ", json);
    print_json_string(json, entry->reference);
    fprintf(json,
            ", \"kind\": \"%s\", \"size\": %" PRIu64 ", \"stored_size\": %" PRIu64 ", \"records\": %" PRIu64
            ", \"path\": \"",
            kind_name(entry->kind), entry->size, entry->stored_size, entry->records);
    print_file_path(json, shown->file_name);
    fputs("\"}", json);
}

/* The one called `name`, or those whose names hold `match` in any case, from the `from`th of them on. */
static void send_items(exchange *x) {
    const char *name = request_parameter(x, "name"), *match = request_parameter(x, "match");
    uint64_t from = 0, matched = 0;
    FILE *json = number_parameter(x, "from", &from) ? begin_reply(x) : NULL;
    if (!json) return;
    fputs("{\"title\": ", json);
    print_json_string(json, x->view->title);
    fputs(", \"items\": [", json);
    for (const item *each = x->listing->items; each < x->listing->items + x->listing->count; each++) {
        bool wanted = name ? strcmp(each->entry->name, name) == 0 : !match || strcasestr(each->entry->name, match);
        if (!wanted) continue;
        uint64_t place = matched++;
        if (place < from || place - from >= ITEMS_AT_ONCE) continue;
        if (place > from) fputc(',', json);
        print_item(json, each);
    }
    fprintf(json, "], \"matched\": %" PRIu64 ", \"count\": %zu}", matched, x->listing->count);
    end_reply(x, json, JSON);
}

static void print_leans(FILE *json, const hc_lean *leans, size_t count) {
    fprintf(json, "{\"count\": %zu, \"leans\": [", count);
    for (size_t i = 0; i < count && i < MOST_LEANS; i++) {
        const hc_lean *lean = &leans[i];
        fprintf(json, "%s{\"for\": \"%s\", \"direct\": %d, \"removed\": %d, \"name\": ", i ? "," : "",
                lean_name(lean->kind), lean->direct, lean->removed);
        print_json_string(json, lean->name);
        fputc('}', json);
    }
    fputs("]}", json);
}

static hc_status send_leans(exchange *x, const item *of, hc_error *error) {
    hc_lean *leans;
    size_t count;
    hc_status status = hc_list_leans(x->view->store, of->entry->name, &leans, &count, error);
    FILE *json = status == HC_OK ? begin_reply(x) : NULL;
    if (json) {
        print_leans(json, leans, count);
        end_reply(x, json, JSON);
    }
    free(leans);
    return status;
}

static void send_records(exchange *x, const hc_sample *sample) {
    uint64_t from = 0, count = hc_sample_record_count(sample);
    FILE *json = number_parameter(x, "from", &from) ? begin_reply(x) : NULL;
    if (!json) return;
    fputc('[', json);
    for (uint64_t i = from; i < count && i - from < RECORDS_AT_ONCE; i++) {
        hc_record record = hc_sample_record(sample, i);
        fprintf(json, "%s{\"length\": %" PRIu64 ", \"name\": ", i > from ? "," : "", record.length);
        print_json_string(json, record.name);
        fputc('}', json);
    }
    fputc(']', json);
    end_reply(x, json, JSON);
}

/* Returns false after refusing. A record that is not there is 404, which the page takes for an answer. */
static bool find_region(exchange *x, const hc_sample *sample, const char *text, hc_region *region) {
    hc_error error;
    if (hc_sample_locate(sample, text ? text : "", region, &error) != HC_OK) {
        refuse(x, error.status == HC_ERR_NOT_FOUND ? MHD_HTTP_NOT_FOUND : MHD_HTTP_BAD_REQUEST, "%s", error.message);
    } else if (region->end - region->start > LONGEST_REGION) {
        refuse(x, MHD_HTTP_BAD_REQUEST, "the page fetches up to 2,000,000 bases; download the file, or use get");
    }
    return !x->replied;
}

/* Frees the text. */
static hc_status send_fasta(exchange *x, hc_status status, printer *printed, const char *remark, hc_error *error) {
    gathered *text = printed->sink.user;
    if (status == HC_OK && (printed->failure || gather(text, "", 1))) status = fail_memory(error);
    FILE *json = status == HC_OK ? begin_reply(x) : NULL;
    if (json) {
        fprintf(json, "{\"remark\": \"%s\", \"fasta\": ", remark);
        print_json_string(json, text->data);
        fputc('}', json);
        end_reply(x, json, JSON);
    }
    free(text->data);
    return status;
}

static hc_status send_region(exchange *x, const item *of, hc_sample *sample, hc_error *error) {
    request asked = {.text = request_parameter(x, "region")};
    stretch wanted = {.asked = &asked};
    gathered text = {0};
    stretch_printer to = {{{gather, &text}, .width = DEFAULT_WIDTH},
                          .sample = request_parameter(x, "named") ? of->entry->name : NULL};
    if (!find_region(x, sample, asked.text, &wanted.region)) return HC_OK;
    hc_status status = print_stretches(&to, sample, &wanted, 1, error);
    return send_fasta(x, status, &to.printer, wanted.region.clipped ? "ends before the region does" : "", error);
}

static hc_status send_locus(exchange *x, const item *of, hc_sample *sample, hc_sample *reference, hc_error *error) {
    locus wanted = {.reference = reference};
    locus_remark remark;
    gathered text = {0};
    printer to = {{gather, &text}, .width = DEFAULT_WIDTH};
    if (!find_region(x, reference, request_parameter(x, "region"), &wanted.region)) return HC_OK;
    return send_fasta(x, print_locus(&to, &wanted, sample, of->entry->name, &remark, error), &to, remark.text, error);
}

static hc_status find_locus(exchange *x, page_state *state, const item *of, hc_error *error) {
    pool *from = x->view->pool;
    hc_entry *entry = NULL;
    loan *sample = NULL, *reference = NULL;
    if (!of->entry->reference) {
        refuse(x, MHD_HTTP_NOT_FOUND, "it is not stored against a reference");
        return HC_OK;
    }
    pthread_mutex_lock(&state->locus);
    hc_status status = hc_find(x->view->store, of->entry->reference, &entry, error);
    if (status == HC_OK) status = pool_lend(from, entry, AS_SAMPLE, NULL, &reference, error);
    if (status == HC_OK) status = pool_lend(from, of->entry, AS_SAMPLE, NULL, &sample, error);
    if (status == HC_OK) status = send_locus(x, of, sample->sample, reference->sample, error);
    pool_take_back(from, sample);
    pool_take_back(from, reference);
    pthread_mutex_unlock(&state->locus);
    free(entry);
    return status;
}

static hc_status ask_of(exchange *x, page_state *state, const char *path, const item *of, hc_error *error) {
    if (strcmp(path, "leans") == 0) return send_leans(x, of, error);
    if (strcmp(path, "locus") == 0) return find_locus(x, state, of, error);
    loan *lent;
    hc_status status = pool_lend(x->view->pool, of->entry, AS_SAMPLE, NULL, &lent, error);
    if (status == HC_OK && strcmp(path, "records") == 0) {
        send_records(x, lent->sample);
    } else if (status == HC_OK) {
        status = send_region(x, of, lent->sample, error);
    }
    pool_take_back(x->view->pool, lent);
    return status;
}

void serve_question(exchange *x, page_state *state, const char *path) {
    bool is_known =
        !strcmp(path, "leans") || !strcmp(path, "locus") || !strcmp(path, "records") || !strcmp(path, "region");
    uint64_t number = 0;
    hc_error error;
    if (!number_parameter(x, "item", &number)) return;
    const item *of = listing_numbered(x->listing, number);
    if (strcmp(path, "items") == 0) {
        send_items(x);
    } else if (!is_known || !of) {
        refuse(x, MHD_HTTP_NOT_FOUND, is_known ? "it is no longer in the store" : "there is no such page");
    } else if (ask_of(x, state, path, of, &error) != HC_OK) {
        reply_failure(x, &error);
    }
}
