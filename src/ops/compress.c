/* One file to a .hec file, with no store written. */
#include "cohort/wave.h"

typedef struct {
    hc_feed feed;
    hc_archive_writer *writer;
    hc_wave wave;
    hc_item item;
    hc_item reference;
    uint64_t bases;
    uint64_t matched_bases;
} compression;

static hc_status append(void *user, hc_bytes bytes, hc_error *error) {
    return hc_archive_append(((compression *)user)->writer, bytes, error);
}

/* It is the file's last item, whatever it was in the store. */
static hc_status add(void *user, const hc_item *item, const hc_u64s *leans, hc_error *error) {
    compression *c = user;
    c->item = *item;
    c->item.reference = c->reference.id != 0;
    c->item.id = c->item.reference + 1;
    HC_TRY(hc_archive_add(c->writer, &c->item, leans, error));
    return hc_archive_finish(c->writer, error);
}

static hc_status read_feed(void *user, size_t index, hc_encoding *encoding, hc_item *item, hc_error *error) {
    compression *c = user;
    (void)index;
    encoding->feed = &c->feed;
    HC_TRY(hc_encode_body(encoding, item, error));
    c->bases = encoding->bases;
    return HC_OK;
}

/* The file names its reference, and is coded against that alone, so that it decodes wherever the reference is. */
static hc_status cite_reference(compression *c, const char *name, hc_error *error) {
    HC_TRY(hc_shelf_reference(c->wave.encoding.store, name, &c->reference, error));
    hc_item cited = c->reference;
    cited.id = 1;
    cited.external = true;
    cited.legacy = false;
    cited.file = (hc_filename){0};
    cited.stored_size = cited.manifest_size = 0;
    c->item.reference = c->reference.id;
    return hc_archive_add(c->writer, &cited, NULL, error);
}

static hc_status compress_against(compression *c, hc_error *error) {
    hc_cohort *cohort;
    hc_entrant *entrant;
    HC_TRY(hc_cohort_of(c->wave.encoding.store, c->reference.id, true, &cohort, error));
    HC_TRY(hc_wave_enter(&c->wave, cohort, 0, &entrant, error));
    entrant->draft.item = c->item;
    HC_TRY(hc_wave_read(&c->wave, error));
    if (entrant->status != HC_OK) return hc_fail_with(error, &entrant->error);
    hc_entrant_judge(entrant, c->wave.encoding.store);
    c->matched_bases = entrant->matched_bases;
    return hc_wave_store(&c->wave, error);
}

static hc_status compress_input(compression *c, const hc_input *input, hc_error *error) {
    hc_encoding *encoding = &c->wave.encoding;
    HC_TRY(hc_name_input(input, &c->item, error));
    if (c->item.reference && strcmp(c->item.name, c->reference.name) == 0)
        return hc_fail(error, HC_ERR_EXISTS, "the name '%s' is the reference's; choose another with --name",
                       c->item.name);
    HC_TRY(hc_feed_open(&c->feed, input, encoding->store->workers, false, error));
    encoding->sink = c->wave.to.sink;
    encoding->progress = (hc_progress){"compressing", c->item.name, 0, hc_input_size(input)};
    if (c->item.reference) return compress_against(c, error);
    HC_TRY(read_feed(c, 0, encoding, &c->item, error));
    return add(c, &c->item, NULL, error);
}

static hc_status compress(hc_store *store, const hc_input *input, const hc_put_options *options,
                          const hc_output *output, hc_result_fn on_result, void *user, hc_error *error) {
    hc_put_options chosen = options ? *options : (hc_put_options){0};
    compression c = {.wave = {{.store = store}, {{append, &c}, add}, read_feed, &c, .in_turn = false},
                     .item = {.level = chosen.level}};
    hc_status status = hc_encoding_configure(&c.wave.encoding, &chosen, error);
    if (status == HC_OK)
        status = hc_archive_create(&c.writer, output, (hc_protection){chosen.parity, 0, store->workers}, error);
    if (status == HC_OK && chosen.reference) status = cite_reference(&c, chosen.reference, error);
    if (status == HC_OK) {
        status = compress_input(&c, input, error);
        if (status != HC_OK && input->path) hc_error_prefix(error, "%s", input->path);
    }
    if (status == HC_OK && on_result)
        on_result(user, &(hc_put_result){.name = c.item.name,
                                         .reference = c.item.reference ? c.reference.name : NULL,
                                         .size = c.item.size,
                                         .stored_size = c.item.stored_size,
                                         .bases = c.bases,
                                         .matched_bases = c.matched_bases});
    hc_wave_clear(&c.wave);
    if (c.writer) hc_archive_writer_free(c.writer);
    hc_feed_free(&c.feed);
    return status;
}

hc_status hc_compress(hc_store *store, const hc_input *input, const hc_put_options *options, const hc_output *output,
                      hc_result_fn on_result, void *user, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, compress(session, input, options, output, on_result, user, error));
}
