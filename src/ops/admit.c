#include "ops/admit.h"

#include "ops/clash.h"

#define UNPICKED SIZE_MAX

/* White space of any kind becomes a space, and none is left at the ends. */
static hc_status name_by_header(hc_bytes header, hc_item *item, hc_error *error) {
    uint8_t name[HC_NAME_MAX];
    const uint8_t *end = header.data + header.size;
    header.data = hc_header_name(header).data;
    while (end > header.data && end[-1] <= ' ') end--;
    header.size = (size_t)(end - header.data);
    if (header.size > HC_NAME_MAX) return hc_name_item(header, item, error);
    for (size_t i = 0; i < header.size; i++) name[i] = (uint8_t)hc_max(header.data[i], ' ');
    return hc_name_item((hc_bytes){name, header.size}, item, error);
}

static hc_status name_by_record(hc_batch *b, hc_error *error) {
    const hc_buffer *text;
    hc_cut cut;
    hc_bytes header;
    HC_TRY(hc_feed_peek(&b->feed, 0, &text, &cut, error));
    hc_job *job = hc_job_take(b->store);
    if (!job) return hc_fail_memory(error);
    hc_status status = job->status =
        hc_first_header(b->store->cpu, hc_buffer_bytes(text), cut.start, &job->block.streams, &header, error);
    if (status == HC_OK && (!header.size || !hc_header_name(header).size))
        status =
            hc_refuse(b, hc_fail(error, HC_ERR_INPUT, "a record has no name; give it one, or store the file whole"));
    if (status == HC_OK)
        status = hc_refuse(b, b->options.name_by == HC_NAME_BY_HEADER
                                  ? name_by_header(header, &b->item, error)
                                  : hc_name_item(hc_header_name(header), &b->item, error));
    hc_job_give_back(b->store, job);
    return status;
}

static hc_status name_by_member(hc_batch *b, hc_error *error) {
    const hc_member *member = b->member;
    HC_TRY(hc_name_input(&member->input, &b->item, error));
    b->item.file.compression = member->compression;
    return !member->file || hc_filename_set(&b->item.file, member->file)
               ? HC_OK
               : hc_fail(error, HC_ERR_LIMIT, "the path is too long");
}

static hc_status choose_reference(hc_batch *b, size_t place, hc_error *error) {
    b->item.reference = b->roster.references.at->id;
    b->result.reference_chosen = b->roster.references.count > 1;
    if (!b->result.reference_chosen) return HC_OK;
    return place != UNPICKED ? hc_picks_get(&b->picks, place, &b->item.reference, error)
                             : hc_pick_reference(&b->roster, &b->feed, &b->item.reference, error);
}

static hc_status append(void *user, hc_bytes bytes, hc_error *error) {
    return hc_refstore_append(((hc_batch *)user)->store->refstore, bytes, error);
}

static hc_status add_in_place_of_old(void *user, const hc_item *item, const hc_u64s *leans, hc_error *error) {
    hc_batch *b = user;
    b->store->uncommitted = true;
    b->old.removed = true;
    HC_TRY(hc_refstore_end_object(b->store->refstore, error));
    if (b->old.id) HC_TRY(hc_refstore_change(b->store->refstore, &b->old, error));
    return hc_refstore_add(b->store->refstore, item, leans, error);
}

static hc_status read_feed(void *user, size_t index, hc_encoding *encoding, hc_item *item, hc_error *error) {
    (void)index;
    encoding->feed = &((hc_batch *)user)->feed;
    return hc_encode_body(encoding, item, error);
}

static hc_status store_by_itself(hc_batch *b, bool *wanted, hc_error *error) {
    hc_encoding encoding = b->encoding;
    encoding.progress = b->progress;
    encoding.sink = (hc_sink){append, b};
    encoding.indexes = true;
    HC_TRY(read_feed(b, 0, &encoding, &b->item, error));
    HC_TRY(hc_confirm_replacement(b, &b->item, wanted, error));
    b->item.id = hc_refstore_next_id(b->store->refstore);
    b->result.bases = encoding.bases;
    return *wanted ? add_in_place_of_old(b, &b->item, NULL, error) : HC_OK;
}

static hc_status store_as_wave(hc_batch *b, hc_wave *wave, bool *wanted, hc_error *error) {
    hc_cohort *cohort;
    hc_entrant *entrant;
    wave->encoding.progress = b->progress;
    HC_TRY(choose_reference(b, UNPICKED, error));
    HC_TRY(hc_cohort_of(b->store, b->item.reference, false, &cohort, error));
    HC_TRY(hc_cohorts_trim(b->store, 1, error));
    HC_TRY(hc_wave_enter(wave, cohort, 0, &entrant, error));
    entrant->draft.item = b->item;
    HC_TRY(hc_wave_read(wave, error));
    if (entrant->status != HC_OK) return hc_fail_with(error, &entrant->error);
    HC_TRY(hc_confirm_replacement(b, &entrant->draft.item, wanted, error));
    if (!*wanted) return HC_OK;
    hc_entrant_judge(entrant, b->store);
    HC_TRY(hc_wave_store(wave, error));
    b->item = entrant->draft.item;
    b->result.bases = entrant->bases;
    b->result.matched_bases = entrant->matched_bases;
    return HC_OK;
}

static hc_status store_sample(hc_batch *b, hc_error *error) {
    hc_wave wave = {b->encoding, {{append, b}, add_in_place_of_old}, read_feed, b, .in_turn = false};
    bool wanted = false;
    hc_status status =
        b->roster.references.count ? store_as_wave(b, &wave, &wanted, error) : store_by_itself(b, &wanted, error);
    hc_wave_clear(&wave);
    HC_TRY(status);
    b->result.unchanged = !wanted;
    if (!wanted) {
        b->result.id = b->old.id;
        b->result.bases = 0;
        return hc_refstore_discard(b->store->refstore, error);
    }
    b->result.id = b->item.id;
    b->result.replaced = b->old.id;
    if (b->old.id) hc_release(b->store, HC_HELD_FAMILIES); /* which has the old one as not removed */
    return b->old_damaged && b->item.reference ? hc_warn_if_still_damaged(b, error) : HC_OK;
}

static void start_sample(hc_batch *b) {
    hc_item_clear(&b->item);
    b->item.kind = b->kind;
    b->item.level = b->options.level;
    b->result = (hc_result){.input = b->member->index};
    b->progress.name = b->item.name;
    b->refused = b->old_damaged = false;
}

/* Finds what has the item's name, once that is stored. */
static hc_status find_old(hc_batch *b, hc_error *error) {
    if (hc_intake_has(&b->intake, b->item.name)) HC_TRY(hc_batch_flush(b, error));
    return hc_shelf_find(b->store, b->item.name, &b->old, error);
}

static hc_status let_wait(hc_batch *b, hc_arrival arrival, uint64_t size, hc_error *error) {
    arrival.input = &b->member->input;
    if (arrival.owned) b->member = NULL;
    arrival.result = b->result;
    HC_TRY(hc_intake_add(&b->intake, arrival, &b->item, size, error));
    return hc_wave_is_full(&b->intake.wave) ? hc_batch_flush(b, error) : HC_OK;
}

/* A new record that is one block waits for a wave. */
static hc_status offer_record(hc_batch *b, bool *waits, hc_error *error) {
    hc_arrival arrival = {.is_record = true};
    const hc_buffer *text;
    HC_TRY(hc_feed_peek(&b->feed, 0, &text, &arrival.cut, error));
    *waits = b->roster.references.count && !b->old.id && arrival.cut.last;
    if (!*waits) return HC_OK;
    HC_TRY(choose_reference(b, UNPICKED, error));
    HC_TRY(hc_feed_next(&b->feed, &arrival.text, &arrival.cut, error));
    return let_wait(b, arrival, arrival.text.size, error);
}

/* A small file with a new name waits for a wave, since it can be read on any thread; b->member is then NULL. Whatever
 * is amiss with it is left for put_samples() to find. */
static hc_status offer_file(hc_batch *b, size_t place, hc_error *error) {
    uint64_t size = b->roster.references.count && !b->options.split_records ? b->member->size : 0;
    start_sample(b);
    if (!size || size > HC_LARGEST_IN_WAVE || name_by_member(b, error) != HC_OK) return HC_OK;
    if (find_old(b, error) != HC_OK || b->old.id) return b->stopped ? error->status : HC_OK;
    HC_TRY(choose_reference(b, place, error));
    if (!b->item.reference) return HC_OK;
    b->waiting += size;
    if (b->member->cold) hc_input_was_cold(&b->member->input); /* only now, since picking has read it too */
    return let_wait(b, (hc_arrival){.owned = b->member}, size, error);
}

static hc_status put_sample(hc_batch *b, hc_error *error) {
    bool waits = false;
    start_sample(b);
    HC_TRY(b->options.split_records ? name_by_record(b, error) : hc_refuse(b, name_by_member(b, error)));
    HC_TRY(find_old(b, error));
    if (b->options.split_records) HC_TRY(offer_record(b, &waits, error));
    if (waits) return HC_OK;
    HC_TRY(hc_batch_flush(b, error));
    size_t earlier;
    if (hc_claims_find(&b->claims, b->old.id, &earlier)) {
        HC_TRY(hc_compare_with_earlier(b, earlier, error));
    } else {
        bool replaces = b->options.replace && b->old.id && b->old.kind == HC_KIND_SAMPLE;
        HC_TRY(b->old.id && !replaces ? hc_compare_with_old(b, error) : store_sample(b, error));
        HC_TRY(hc_claims_add(&b->claims, b->result.id, b->result.input, error));
    }
    hc_results_add(&b->results, b->result, b->feed.size);
    return HC_OK;
}

/* Records the failure if it is the sample's own and someone listens, and otherwise passes it on. Compressed data can be
 * wrong long before its checksum says so, so the results from `mark` on are taken back if the input has failed. */
static hc_status note_failure(hc_batch *b, uint64_t mark, hc_error *error) {
    hc_error later;
    hc_status status = error->status;
    const char *label = hc_label_of(&b->member->input);
    bool own = hc_is_own_failure(status, b->refused || b->feed.failed);
    if (b->stopped) return status;
    if (hc_batch_flush(b, &later) != HC_OK) return hc_fail_with(error, &later);
    if (label) hc_error_prefix(error, "%s", label);
    if (hc_refstore_discard(b->store->refstore, &later) != HC_OK) return status;
    if (b->feed.failed && hc_doubt_take_back(&b->doubts, mark, &later) != HC_OK) return status;
    if (!own || !b->results.report || b->kind == HC_KIND_REFERENCE) return status;
    hc_results_add_failure(&b->results, b->result.input, b->item.name, error);
    return HC_OK;
}

static hc_status put_samples(hc_batch *b, uint64_t mark, hc_error *error) {
    if (hc_feed_open(&b->feed, &b->member->input, b->store->workers, b->options.split_records, error) != HC_OK)
        return note_failure(b, mark, error);
    do {
        HC_TRY(hc_doubt_settle(&b->doubts, error));
        if (put_sample(b, error) == HC_OK) continue;
        HC_TRY(note_failure(b, mark, error));
        if (b->feed.failed || !b->options.split_records) break;
        if (hc_batch_skip(b, error) != HC_OK) return note_failure(b, mark, error);
    } while (hc_feed_next_sample(&b->feed));
    return hc_batch_flush(b, error);
}

hc_status hc_admit(hc_batch *b, size_t place, hc_error *error) {
    HC_TRY(offer_file(b, place, error));
    if (!b->member) return HC_OK;
    HC_TRY(hc_batch_flush(b, error));
    start_sample(b);
    hc_status status = put_samples(b, hc_doubt_begin(&b->doubts), error);
    b->progress.done += hc_feed_consumed(&b->feed);
    hc_feed_close(&b->feed);
    return hc_doubt_end(&b->doubts, status, error);
}

hc_status hc_turn_away(hc_batch *b, hc_error *error) {
    start_sample(b);
    b->refused = true;
    b->feed.failed = false;
    return note_failure(b, 0, error);
}
