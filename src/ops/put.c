#include "ops/backlog.h"
#include "ops/check.h"
#include "ops/intake.h"
#include "ops/picks.h"

/* So many results of one input go to the backlog, and their records are committed. */
#define MOST_RESULTS 4096

typedef struct {
    hc_store *store;
    hc_kind kind;
    hc_put_options options;
    hc_roster roster;
    hc_picks picks;
    const hc_input *inputs;
    hc_claims claims;
    hc_results results;
    hc_backlog backlog;
    size_t first_result; /* of the input in hand */
    hc_feed feed;
    hc_progress progress;
    hc_encoding encoding; /* what all samples share */
    hc_intake intake;
    uint64_t waiting; /* the size of the files there */
    bool stopped;     /* by a failure of those */

    /* The sample in hand. */
    const hc_input *input;
    hc_result result;
    hc_item item;
    hc_item old; /* what has its name; the id is 0 if nothing has */
    bool old_damaged;
    bool refused; /* it is itself to blame, so the others can go on */
} batch;

static hc_status refuse(batch *b, hc_status status) {
    b->refused |= status != HC_OK;
    return status;
}

static void take_first_name(void *name, hc_bytes header, uint64_t offset) {
    (void)offset;
    if (!((hc_bytes *)name)->data) *(hc_bytes *)name = hc_header_name(header);
}

static hc_status name_by_record(batch *b, hc_error *error) {
    const hc_buffer *text;
    hc_cut cut;
    hc_bytes name = {0};
    HC_TRY(hc_feed_peek(&b->feed, 0, &text, &cut, error));
    hc_job *job = hc_job_take(b->store);
    if (!job) return hc_fail_memory(error);
    hc_streams *streams = &job->block.streams;
    hc_status status = job->status = hc_split(b->store->cpu, hc_buffer_bytes(text), cut.start, streams, error);
    if (status == HC_OK) status = hc_visit_records(streams, streams->residues.size, take_first_name, &name, error);
    if (status == HC_OK && !name.size)
        status = refuse(b, hc_fail(error, HC_ERR_INPUT, "a record has no name; give it one, or store the file whole"));
    if (status == HC_OK) status = refuse(b, hc_name_item(name, &b->item, error));
    hc_job_give_back(b->store, job);
    return status;
}

static hc_status skip_sample(batch *b, hc_error *error) {
    hc_job *job = hc_job_take(b->store);
    hc_status status = job ? HC_OK : hc_fail_memory(error);
    while (status == HC_OK && !b->feed.ended) {
        hc_progress progress = b->progress;
        progress.done += hc_stream_consumed(b->feed.cutter.stream);
        status = hc_report_progress(b->store, progress, error);
        if (status == HC_OK) status = hc_feed_next(&b->feed, &job->text, &job->cut, error);
    }
    hc_job_give_back(b->store, job);
    return status;
}

static bool same_content(const hc_item *old, const hc_feed *feed) {
    return old->size == feed->size && old->checksum == hc_feed_checksum(feed);
}

/* People delete the original on hearing that it is stored, so that has to be true of an old copy too. */
static hc_status check_old(const batch *b, hc_error *error) {
    return b->options.skip_verify ? hc_check_bytes(b->store, &b->old, error)
                                  : hc_check_item(b->store, &b->old, NULL, error);
}

static hc_status refuse_as_damaged(batch *b, hc_error *error) {
    hc_error ignored;
    hc_error_prefix(error, "it is stored already, but as %s", b->old.name);
    if (b->old.kind == HC_KIND_REFERENCE) {
        hc_error_advise(error, "keep the file, and import a backup, or an export of a new store that has the file");
    } else if (hc_check_bytes(b->store, &b->old, &ignored) == HC_OK) {
        hc_error_advise(error, "keep the file until verify passes");
    } else {
        hc_error_advise(error, "keep the file, and import a backup or store it again with --replace");
    }
    return refuse(b, HC_ERR_DAMAGED);
}

/* For a name that this very call has given out, which --replace is not meant for. */
static hc_status compare_with_earlier(batch *b, size_t input, hc_error *error) {
    HC_TRY(skip_sample(b, error));
    b->result.id = b->old.id;
    b->result.unchanged = b->result.repeated = same_content(&b->old, &b->feed);
    if (b->result.repeated) return HC_OK;
    const char *earlier = hc_label_of(&b->inputs[input]);
    return refuse(b, hc_fail(error, HC_ERR_EXISTS,
                             "the name '%s' is taken by an earlier %s %s, which has other content; %s", b->old.name,
                             b->options.split_records ? "record of" : "input,", earlier ? earlier : "a stream",
                             b->options.split_records ? "rename one of the records, or store the file whole"
                                                      : "give each file a name of its own with --from LIST"));
}

static hc_status compare_with_old(batch *b, hc_error *error) {
    bool is_reference = b->old.kind == HC_KIND_REFERENCE;
    if (b->kind == HC_KIND_REFERENCE && !is_reference)
        return refuse(b, hc_fail(error, HC_ERR_EXISTS, "the name '%s' is taken by a sample; choose another with --name",
                                 b->old.name));
    HC_TRY(skip_sample(b, error));
    if (!same_content(&b->old, &b->feed))
        return refuse(b, hc_fail(error, HC_ERR_EXISTS, "the name '%s' is taken by %s", b->old.name,
                                 is_reference ? "a reference with other content; choose another with --name"
                                              : "other content; choose another with --name, or use --replace"));
    hc_status status = check_old(b, error);
    if (status == HC_ERR_DAMAGED) return refuse_as_damaged(b, error);
    b->result.id = b->old.id;
    b->result.unchanged = true;
    return status;
}

/* A download or a pipeline that failed leaves nothing, or a header alone. */
static hc_status check_not_emptied(batch *b, const hc_item *item, hc_error *error) {
    if (item->residues || !b->old.size || b->options.flags & HC_PUT_ALLOW_EMPTY) return HC_OK;
    return refuse(b, hc_fail(error, HC_ERR_INPUT,
                             "it %s, so '%s' is kept; check what made it, or add -f to replace it all the same",
                             item->size ? "has no sequence" : "is empty", b->old.name));
}

/* A replacement that would change nothing is dropped. */
static hc_status confirm(batch *b, const hc_item *item, bool *wanted, hc_error *error) {
    *wanted = true;
    if (!b->old.id) return HC_OK;
    if (!same_content(&b->old, &b->feed)) return check_not_emptied(b, item, error);
    if (b->old.reference != item->reference || b->old.level != item->level) return HC_OK;
    hc_status status = check_old(b, error);
    *wanted = b->old_damaged = status == HC_ERR_DAMAGED;
    return b->old_damaged ? HC_OK : status;
}

/* A new copy needs its reference, which may be what was damaged. */
static hc_status warn_if_still_damaged(batch *b, hc_error *error) {
    hc_status status = hc_check_item(b->store, &b->item, NULL, error);
    if (status != HC_ERR_DAMAGED) return status;
    hc_note(b->store, HC_NOTE_WARNING, "%s: %s", b->item.name, error->message);
    return HC_OK;
}

static hc_status choose_reference(batch *b, bool is_ahead, hc_error *error) {
    b->item.reference = b->roster.references.at->id;
    b->result.reference_chosen = b->roster.references.count > 1;
    if (!b->result.reference_chosen) return HC_OK;
    return is_ahead ? hc_picks_get(&b->picks, b->result.input, &b->item.reference, error)
                    : hc_pick_reference(&b->roster, &b->feed, &b->item.reference, error);
}

static hc_status append(void *user, hc_bytes bytes, hc_error *error) {
    return hc_refstore_append(((batch *)user)->store->refstore, bytes, error);
}

static hc_status add_in_place_of_old(void *user, const hc_item *item, const hc_u64s *leans, hc_error *error) {
    batch *b = user;
    b->store->uncommitted = b->old.removed = true;
    HC_TRY(hc_refstore_end_object(b->store->refstore, error));
    if (b->old.id) HC_TRY(hc_refstore_change(b->store->refstore, &b->old, error));
    return hc_refstore_add(b->store->refstore, item, leans, error);
}

static hc_status read_feed(void *user, size_t index, hc_encoding *encoding, hc_item *item, hc_error *error) {
    (void)index;
    encoding->feed = &((batch *)user)->feed;
    return hc_encode_body(encoding, item, error);
}

static hc_status store_by_itself(batch *b, bool *wanted, hc_error *error) {
    hc_encoding encoding = b->encoding;
    encoding.progress = b->progress;
    encoding.sink = (hc_sink){append, b};
    HC_TRY(read_feed(b, 0, &encoding, &b->item, error));
    HC_TRY(confirm(b, &b->item, wanted, error));
    b->item.id = hc_refstore_next_id(b->store->refstore);
    b->result.bases = encoding.bases;
    return *wanted ? add_in_place_of_old(b, &b->item, NULL, error) : HC_OK;
}

static hc_status store_as_wave(batch *b, hc_wave *wave, bool *wanted, hc_error *error) {
    hc_cohort *cohort;
    hc_entrant *entrant;
    wave->encoding.progress = b->progress;
    HC_TRY(choose_reference(b, false, error));
    HC_TRY(hc_cohort_of(b->store, b->item.reference, false, &cohort, error));
    HC_TRY(hc_cohorts_trim(b->store, 1, error));
    HC_TRY(hc_wave_enter(wave, cohort, 0, &entrant, error));
    entrant->draft.item = b->item;
    HC_TRY(hc_wave_read(wave, error));
    if (entrant->status != HC_OK) return (*error = entrant->error).status;
    HC_TRY(confirm(b, &entrant->draft.item, wanted, error));
    if (!*wanted) return HC_OK;
    hc_entrant_judge(entrant, b->store);
    HC_TRY(hc_wave_store(wave, error));
    b->item = entrant->draft.item;
    b->result.bases = entrant->bases;
    b->result.matched_bases = entrant->matched_bases;
    return HC_OK;
}

static hc_status store_sample(batch *b, hc_error *error) {
    hc_wave wave = {b->encoding, {{append, b}, add_in_place_of_old}, read_feed, b, .in_turn = false};
    bool wanted = false;
    hc_status status =
        b->roster.references.count ? store_as_wave(b, &wave, &wanted, error) : store_by_itself(b, &wanted, error);
    hc_wave_clear(&wave);
    HC_TRY(status);
    b->result.unchanged = !wanted;
    b->result.id = wanted ? b->item.id : b->old.id;
    if (!wanted) b->result.bases = 0;
    if (!wanted) return hc_refstore_discard(b->store->refstore, error);
    b->result.replaced = b->old.id;
    if (b->old.id) hc_release(b->store, HC_HELD_FAMILIES); /* which has the old one as not removed */
    return b->old_damaged && b->item.reference ? warn_if_still_damaged(b, error) : HC_OK;
}

static hc_status flush(batch *b, hc_error *error) {
    size_t cohorts = b->intake.wave.cohorts;
    hc_status status = cohorts ? hc_cohorts_trim(b->store, cohorts, error) : HC_OK;
    if (status == HC_OK) status = hc_intake_flush(&b->intake, b->progress, error);
    b->progress.done += b->waiting;
    b->waiting = 0;
    b->stopped = status != HC_OK;
    return status;
}

static void start_sample(batch *b) {
    b->item = (hc_item){.kind = b->kind, .level = b->options.level};
    b->result = (hc_result){.input = b->result.input};
    b->progress.name = b->item.name;
    b->refused = b->old_damaged = false;
}

/* Finds what has the item's name, once that is stored. */
static hc_status find_old(batch *b, hc_error *error) {
    if (hc_intake_has(&b->intake, b->item.name)) HC_TRY(flush(b, error));
    return hc_shelf_find(b->store, b->item.name, &b->old, error);
}

static hc_status let_wait(batch *b, hc_arrival arrival, uint64_t size, hc_error *error) {
    arrival.input = b->input;
    arrival.result = b->result;
    HC_TRY(hc_intake_add(&b->intake, arrival, &b->item, size, error));
    return hc_wave_is_full(&b->intake.wave) ? flush(b, error) : HC_OK;
}

/* A new record that is one block waits for a wave. */
static hc_status offer_record(batch *b, bool *waits, hc_error *error) {
    hc_arrival arrival = {.is_record = true};
    const hc_buffer *text;
    HC_TRY(hc_feed_peek(&b->feed, 0, &text, &arrival.cut, error));
    if (!(*waits = b->roster.references.count && !b->old.id && arrival.cut.last)) return HC_OK;
    HC_TRY(choose_reference(b, false, error));
    HC_TRY(hc_feed_next(&b->feed, &arrival.text, &arrival.cut, error));
    return let_wait(b, arrival, arrival.text.size, error);
}

/* So does a small file with a new name, since that can be read on any thread. Whatever is amiss with it is left for the
 * slow way to find. */
static hc_status offer_file(batch *b, bool *waits, hc_error *error) {
    uint64_t size = b->roster.references.count && !b->options.split_records ? hc_input_size(b->input) : 0;
    start_sample(b);
    *waits = false;
    if (!size || size > HC_LARGEST_IN_WAVE || hc_name_input(b->input, &b->item, error) != HC_OK) return HC_OK;
    if (find_old(b, error) != HC_OK || b->old.id) return b->stopped ? error->status : HC_OK;
    HC_TRY(choose_reference(b, true, error));
    if (!b->item.reference) return HC_OK;
    *waits = true;
    b->waiting += size;
    return let_wait(b, (hc_arrival){0}, size, error);
}

static hc_status put_sample(batch *b, hc_error *error) {
    bool waits = false;
    start_sample(b);
    HC_TRY(b->options.split_records ? name_by_record(b, error) : refuse(b, hc_name_input(b->input, &b->item, error)));
    HC_TRY(find_old(b, error));
    if (b->options.split_records) HC_TRY(offer_record(b, &waits, error));
    if (waits) return HC_OK;
    HC_TRY(flush(b, error));
    size_t earlier;
    if (hc_claims_find(&b->claims, b->old.id, &earlier)) {
        HC_TRY(compare_with_earlier(b, earlier, error));
    } else {
        bool replaces = b->options.replace && b->old.id && b->old.kind == HC_KIND_SAMPLE;
        HC_TRY(b->old.id && !replaces ? compare_with_old(b, error) : store_sample(b, error));
        HC_TRY(hc_claims_add(&b->claims, b->result.id, b->result.input, error));
    }
    hc_results_add(&b->results, b->result, b->feed.size);
    return HC_OK;
}

/* Compressed data can be wrong long before its checksum says so. So when an input fails, the records that came from
 * it are taken back, from the result `first` on. */
static hc_status take_back(hc_results *results, size_t first, hc_error *error) {
    hc_store *store = results->store;
    for (hc_item item; results->waiting.count > first; results->waiting.count--) {
        const hc_result *result = &results->waiting.at[results->waiting.count - 1];
        const uint64_t ids[] = {result->unchanged ? 0 : result->id, result->replaced};
        for (size_t i = 0; i < HC_COUNT_OF(ids) && ids[i]; i++) {
            HC_TRY(hc_shelf_item(store, ids[i], &item, error));
            item.removed = i == 0;
            store->uncommitted = true;
            hc_release(store, HC_HELD_FAMILIES);
            HC_TRY(hc_refstore_change(store->refstore, &item, error));
        }
    }
    return HC_OK;
}

static hc_status take_back_batch(hc_results *results, hc_error *error) {
    HC_TRY(take_back(results, 0, error));
    return hc_store_commit(results->store, error);
}

static hc_status take_back_input(batch *b, hc_error *error) {
    HC_TRY(take_back(&b->results, b->first_result, error));
    return hc_backlog_drain(&b->backlog, &b->results, take_back_batch, error);
}

/* Records the failure if it is the sample's own and someone listens, and otherwise passes it on. */
static hc_status note_failure(batch *b, hc_status status, hc_error *error) {
    hc_error later;
    const char *label = hc_label_of(b->input);
    bool own = hc_is_own_failure(status, b->refused || b->feed.failed);
    if (b->stopped) return status;
    if (flush(b, &later) != HC_OK) return (*error = later).status;
    if (label) hc_error_prefix(error, "%s", label);
    if (hc_refstore_discard(b->store->refstore, &later) != HC_OK ||
        (b->feed.failed && take_back_input(b, &later) != HC_OK) || !own || !b->results.report ||
        b->kind == HC_KIND_REFERENCE)
        return status;
    hc_results_add_failure(&b->results, b->result.input, b->item.name, error);
    return HC_OK;
}

/* Keeps the memory of a long input's results, and of the table's changes, from growing. */
static hc_status set_results_aside(batch *b, hc_error *error) {
    if (b->results.waiting.count - b->first_result < MOST_RESULTS || b->backlog.refused) return HC_OK;
    hc_backlog_add(&b->backlog, &b->results, b->first_result);
    if (b->backlog.refused) return HC_OK;
    b->first_result = 0;
    return hc_results_commit(&b->results, error);
}

static hc_status put_input(batch *b, hc_error *error) {
    b->first_result = b->results.waiting.count;
    b->item.name[0] = '\0';
    b->refused = false;
    hc_status status = hc_feed_open(&b->feed, b->input, b->store->workers, b->options.split_records, error);
    if (status != HC_OK) return note_failure(b, status, error);
    do {
        HC_TRY(set_results_aside(b, error));
        status = put_sample(b, error);
        if (status == HC_OK) continue;
        HC_TRY(note_failure(b, status, error));
        if (b->feed.failed || !b->options.split_records) break;
        status = skip_sample(b, error);
        if (status != HC_OK) return note_failure(b, status, error);
    } while (hc_feed_next_sample(&b->feed));
    return flush(b, error);
}

static hc_status list_references(batch *b, hc_error *error) {
    const hc_put_options *options = &b->options;
    hc_item item = {0};
    if (options->no_reference && options->reference)
        return hc_fail(error, HC_ERR_ARGUMENT, "a sample cannot be stored both with a reference and without");
    if (options->no_reference || b->kind == HC_KIND_REFERENCE) return HC_OK;
    if (options->reference) {
        HC_TRY(hc_shelf_reference(b->store, options->reference, &item, error));
        HC_TRY(hc_roster_add(&b->roster, &item, error));
    }
    while (!options->reference) {
        HC_TRY(hc_shelf_next_reference(b->store, item.id, &item, error));
        if (!item.id) break;
        HC_TRY(hc_roster_add(&b->roster, &item, error));
    }
    if (b->roster.references.count) return HC_OK;
    return hc_fail(error, HC_ERR_NOT_FOUND, "%s has no reference; add one with add-ref, or use put --no-ref",
                   b->store->path);
}

static hc_status put_next(batch *b, hc_error *error) {
    bool waits;
    HC_TRY(offer_file(b, &waits, error));
    if (waits) return HC_OK;
    HC_TRY(flush(b, error));
    hc_status status = put_input(b, error);
    b->progress.done += hc_feed_consumed(&b->feed);
    hc_feed_close(&b->feed);
    hc_error later;
    hc_status reported =
        hc_backlog_drain(&b->backlog, &b->results, hc_results_commit, status == HC_OK ? error : &later);
    return status == HC_OK ? reported : status;
}

static hc_status put_all(batch *b, const hc_input *inputs, size_t count, hc_error *error) {
    b->encoding = (hc_encoding){.store = b->store};
    HC_TRY(hc_encoding_configure(&b->encoding, &b->options, error));
    HC_TRY(list_references(b, error));
    b->intake = (hc_intake){{b->encoding, hc_store_destination(b->store), .coming = count},
                            &b->results,
                            &b->claims,
                            .names = {.failed = false}};
    for (size_t i = 0; i < count && b->store->options.on_progress; i++) b->progress.total += hc_input_size(&inputs[i]);
    for (size_t i = 0; i < count; i++) {
        b->input = &inputs[i];
        b->result.input = i;
        HC_TRY(put_next(b, error));
        if (hc_results_due(&b->results)) HC_TRY(hc_results_commit(&b->results, error));
    }
    return flush(b, error);
}

static hc_status index_reference(batch *b, hc_error *error) {
    hc_reference *reference;
    hc_image *signature;
    hc_release(b->store, HC_HELD_JOBS); /* indexing is the peak */
    HC_TRY(hc_reference_of(b->store, b->result.id, &reference, error));
    HC_TRY(hc_reference_load(reference, true, error));
    HC_TRY(hc_signature_of(b->store, b->result.id, false, &signature, error));
    hc_image_free(signature);
    hc_references_trim(b->store);
    return HC_OK;
}

static hc_status run_batch(batch *b, const hc_input *inputs, size_t count, hc_error *error) {
    b->progress.task = "storing";
    b->inputs = inputs;
    b->roster.store = b->store;
    b->picks = (hc_picks){&b->roster, inputs, count, .first = 0};
    hc_status status = hc_results_finish(&b->results, put_all(b, inputs, count, error), error);
    hc_intake_free(&b->intake);
    hc_feed_free(&b->feed);
    hc_claims_free(&b->claims);
    hc_roster_free(&b->roster);
    return status;
}

hc_status hc_put(hc_store *store, const hc_input *inputs, size_t count, const hc_put_options *options,
                 hc_result_fn on_result, void *user, hc_error *error) {
    batch b = {.store = store, .kind = HC_KIND_SAMPLE, .results = {.store = store, .report = on_result, .user = user}};
    if (options) b.options = *options;
    HC_TRY(hc_begin_writing(store, error));
    return hc_end_writing(store, run_batch(&b, inputs, count, error));
}

hc_status hc_add_ref(hc_store *store, const hc_input *input, const hc_put_options *options, hc_result_fn on_result,
                     void *user, hc_error *error) {
    batch b = {
        .store = store, .kind = HC_KIND_REFERENCE, .results = {.store = store, .report = on_result, .user = user}};
    if (options) b.options = *options;
    b.options.split_records = b.options.replace = false;
    HC_TRY(hc_begin_writing(store, error));
    hc_status status = run_batch(&b, input, 1, error);
    if (status == HC_OK && (status = index_reference(&b, error)) != HC_OK)
        hc_error_prefix(error, "%s is stored, but not indexed", b.item.name);
    return hc_end_writing(store, status);
}
