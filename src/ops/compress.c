/* One file to a .hec file, with no store written. */
#include "ops/encoder.h"
#include "ops/export.h"

typedef struct {
    hc_feed feed;
    hc_exporter exporter;
    hc_encoding encoding;
    hc_item item;
    hc_item reference;
} compression;

/* The file names its reference, and is coded against that alone, so that it decodes wherever the reference is. */
static hc_status cite_reference(compression *c, const char *name, hc_error *error) {
    hc_item *reference = &c->reference;
    HC_TRY(hc_shelf_reference(c->encoding.store, name, reference, error));
    HC_TRY(hc_cohort_fork(c->encoding.store, reference->id, reference->id, &c->encoding.cohort, error));
    reference->external = true;
    reference->manifest_size = 0;
    c->item.reference = c->item.id++;
    return hc_archive_add(c->exporter.writer, reference, error);
}

static hc_status compress_input(compression *c, const hc_input *input, hc_error *error) {
    hc_destination to = hc_exporter_destination(&c->exporter, NULL);
    HC_TRY(hc_name_input(input, &c->item, error));
    if (c->item.reference && strcmp(c->item.name, c->reference.name) == 0)
        return hc_fail(error, HC_ERR_EXISTS, "the name '%s' is the reference's; choose another with --name",
                       c->item.name);
    HC_TRY(hc_feed_open(&c->feed, input, c->encoding.store->workers, false, error));
    c->encoding.sink = to.sink;
    c->encoding.progress = (hc_progress){"compressing", c->item.name, 0, hc_input_size(input)};
    HC_TRY(hc_encode_item(&c->encoding, &c->item, error));
    HC_TRY(to.add(to.sink.user, &c->item, error));
    return hc_archive_finish(c->exporter.writer, error);
}

static hc_status compress(hc_store *store, const hc_input *input, const hc_put_options *options,
                          const hc_output *output, hc_result_fn on_result, void *user, hc_error *error) {
    hc_put_options chosen = options ? *options : (hc_put_options){0};
    compression c = {.encoding = {.store = store, .feed = &c.feed}, .item = {.id = 1, .level = chosen.level}};
    hc_status status = hc_encoding_configure(&c.encoding, &chosen, error);
    if (status == HC_OK) status = hc_exporter_open(&c.exporter, output, error);
    if (status == HC_OK && chosen.reference) status = cite_reference(&c, chosen.reference, error);
    if (status == HC_OK && (status = compress_input(&c, input, error)) != HC_OK && input->path)
        hc_error_prefix(error, "%s", input->path);
    if (status == HC_OK && on_result)
        on_result(user, &(hc_put_result){.name = c.item.name,
                                         .reference = c.item.reference ? c.reference.name : NULL,
                                         .size = c.item.size,
                                         .stored_size = c.item.stored_size,
                                         .bases = c.encoding.bases,
                                         .matched_bases = c.encoding.matched_bases});
    hc_cohort_free(c.encoding.cohort);
    hc_exporter_close(&c.exporter);
    hc_feed_free(&c.feed);
    return status;
}

hc_status hc_compress(hc_store *store, const hc_input *input, const hc_put_options *options, const hc_output *output,
                      hc_result_fn on_result, void *user, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, compress(session, input, options, output, on_result, user, error));
}
