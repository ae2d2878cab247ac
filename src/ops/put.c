#include <errno.h>

#include "cohort/open.h"
#include "ops/admit.h"
#include "walk/walk.h"

/* Members that wait for their references to be picked hold no more than this. */
#define MOST_HELD ((uint64_t)32 << 20)

typedef struct {
    hc_batch batch;
    size_t files; /* that the walk has come to */
    uint64_t marks[HC_MOST_NESTED];
    size_t mark_count;
} putting;

static hc_status admit_picks(hc_batch *b, hc_error *error) {
    hc_status status = HC_OK;
    for (size_t i = 0; i < b->picks.count; i++) {
        b->member = b->picks.members[i];
        if (status == HC_OK) status = hc_admit(b, i, error);
        if (status == HC_OK) status = hc_doubt_settle(&b->doubts, error);
        hc_member_free(b->member);
    }
    b->picks.count = b->picks.held = b->picks.picked = 0;
    return status;
}

static hc_status take_file(putting *p, hc_member *member, hc_error *error) {
    hc_batch *b = &p->batch;
    hc_picks *picks = &b->picks;
    picks->members[picks->count++] = member;
    /* Counting what was read ahead would let the page cache decide when references are picked. */
    if (!member->fetched) picks->held += member->held.size;
    b->intake.wave.coming = hc_max(b->intake.wave.coming, ++p->files);
    if (member->file) b->progress.total = 0; /* which counted a folder or an archive for its own size */
    bool due = picks->count == HC_PICKED_AHEAD || picks->held >= MOST_HELD || hc_member_holds_up_walk(member);
    return due ? admit_picks(b, error) : HC_OK;
}

static int hold(void *user, const void *data, size_t size) {
    hc_buffer_append(user, data, size);
    return ((hc_buffer *)user)->failed ? ENOMEM : 0;
}

/* The archive has gone past the content, so that is read back from the store. */
static hc_status admit_link(hc_batch *b, hc_error *error) {
    hc_member *link = b->member;
    hc_item earlier;
    size_t input;
    HC_TRY(hc_shelf_find(b->store, link->text, &earlier, error));
    if (!hc_claims_find(&b->claims, earlier.id, &input) || input != link->index ||
        strcmp(earlier.file.path, link->target) != 0) {
        hc_error_set(error, HC_ERR_INPUT,
                     "it is a hard link to %s, which was not stored from there; unpack the archive", link->target);
        return hc_turn_away(b, error);
    }
    HC_TRY(hc_decode_item(b->store, &earlier, HC_DECODE_TEXT, NULL, &(hc_output){hold, &link->held}, error));
    link->compression = earlier.file.compression;
    hc_input_from_bytes(&link->input, &link->held);
    return hc_admit(b, 0, error);
}

static hc_status end_doubt(putting *p, bool sound, hc_status status, hc_error *error) {
    hc_error later;
    uint64_t mark = p->marks[--p->mark_count];
    hc_status undone = sound ? HC_OK : hc_doubt_take_back(&p->batch.doubts, mark, status == HC_OK ? error : &later);
    return hc_doubt_end(&p->batch.doubts, status == HC_OK ? undone : status, error);
}

/* For a member that is not a file, once all before it are stored. */
static hc_status heed(putting *p, const hc_member *member, hc_error *error) {
    hc_batch *b = &p->batch;
    switch (member->kind) {
    case HC_MEMBER_LINK: return admit_link(b, error);
    case HC_MEMBER_FAILURE:
        hc_error_set(error, member->status, "%s", member->text);
        error->system_error = member->system_error;
        return hc_turn_away(b, error);
    case HC_MEMBER_DOUBT: p->marks[p->mark_count++] = hc_doubt_begin(&b->doubts); return HC_OK;
    case HC_MEMBER_SOUND:
    case HC_MEMBER_UNSOUND: return end_doubt(p, member->kind == HC_MEMBER_SOUND, HC_OK, error);
    default: return HC_OK;
    }
}

static hc_status take(void *user, hc_member *member, hc_error *error) {
    putting *p = user;
    hc_batch *b = &p->batch;
    hc_status status = HC_OK;
    if (member->kind == HC_MEMBER_FILE || member->kind == HC_MEMBER_LIVE) return take_file(p, member, error);
    if (member->kind == HC_MEMBER_NOTE || member->kind == HC_MEMBER_WARNING) {
        hc_note(b->store, member->kind == HC_MEMBER_NOTE ? HC_NOTE_INFO : HC_NOTE_WARNING, "%s", member->text);
    } else {
        status = admit_picks(b, error);
        if (status == HC_OK) status = hc_batch_flush(b, error);
        b->member = member;
        if (status == HC_OK) status = heed(p, member, error);
        if (status == HC_OK) status = hc_doubt_settle(&b->doubts, error);
    }
    hc_member_free(member);
    return status;
}

static hc_status put_members(putting *p, size_t count, hc_error *error) {
    hc_batch *b = &p->batch;
    hc_taker taker = {take, p};
    hc_walk_plan plan = {b->inputs,          count,         (hc_naming)b->options.name_by, b->store->workers,
                         HC_LARGEST_IN_WAVE, b->store->path};
    hc_status status = b->kind == HC_KIND_REFERENCE ? hc_member_pass(&taker, &(hc_member){.input = *b->inputs}, error)
                                                    : hc_walk_inputs(&plan, &taker, error);
    if (status == HC_OK) status = admit_picks(b, error);
    if (status == HC_OK) status = hc_batch_flush(b, error);
    while (b->picks.count) hc_member_free(b->picks.members[--b->picks.count]);
    while (p->mark_count) status = end_doubt(p, false, status, error);
    return status;
}

static hc_status list_references(hc_batch *b, hc_error *error) {
    const hc_put_options *options = &b->options;
    hc_item item = {0};
    if (options->no_reference && options->reference)
        return hc_fail(error, HC_ERR_ARGUMENT, "a sample cannot be stored both with a reference and without");
    if (options->no_reference || b->kind == HC_KIND_REFERENCE) return HC_OK;
    if (options->reference) {
        HC_TRY(hc_shelf_reference(b->store, options->reference, &item, error));
        return hc_roster_add(&b->roster, &item, error);
    }
    for (;;) {
        HC_TRY(hc_shelf_next_reference(b->store, item.id, &item, error));
        if (!item.id) break;
        HC_TRY(hc_roster_add(&b->roster, &item, error));
    }
    if (b->roster.references.count) return HC_OK;
    return hc_fail(error, HC_ERR_NOT_FOUND, "%s has no reference; add one with add-ref, or use put --no-ref",
                   b->store->path);
}

static hc_status check_naming(hc_put_options *options, hc_error *error) {
    if (options->name_by > HC_NAME_BY_PANSN ||
        (options->name_by && options->split_records != (options->name_by >= HC_NAME_BY_HEADER)))
        return hc_fail(error, HC_ERR_ARGUMENT,
                       "files are named by folder or path, and split records by header or PanSN");
    if (options->name_by == HC_NAME_BY_PANSN) options->split_records = false; /* the walk does it */
    return HC_OK;
}

static hc_status put_all(putting *p, size_t count, hc_error *error) {
    hc_batch *b = &p->batch;
    b->encoding = (hc_encoding){.store = b->store};
    HC_TRY(check_naming(&b->options, error));
    HC_TRY(hc_encoding_configure(&b->encoding, &b->options, error));
    HC_TRY(list_references(b, error));
    b->intake = (hc_intake){{b->encoding, hc_store_destination(b->store), .coming = count},
                            &b->results,
                            &b->claims,
                            .names = {.failed = false}};
    for (size_t i = 0; i < count && b->store->options.on_progress; i++)
        b->progress.total += hc_input_size(&b->inputs[i]);
    return put_members(p, count, error);
}

static hc_status index_reference(hc_batch *b, hc_error *error) {
    hc_reference *reference;
    hc_image *signature;
    HC_TRY(hc_reference_of(b->store, b->result.id, &reference, error));
    HC_TRY(hc_reference_load(reference, true, error));
    HC_TRY(hc_signature_of(b->store, b->result.id, false, &signature, error));
    hc_image_free(signature);
    hc_references_trim(b->store);
    return HC_OK;
}

static hc_status run_batch(putting *p, const hc_input *inputs, size_t count, hc_error *error) {
    hc_batch *b = &p->batch;
    b->progress.task = "storing";
    b->inputs = inputs;
    b->roster.store = b->store;
    b->picks.roster = &b->roster;
    b->doubts.results = &b->results;
    hc_status status = hc_results_finish(&b->results, put_all(p, count, error), error);
    hc_intake_free(&b->intake);
    hc_feed_free(&b->feed);
    hc_claims_free(&b->claims);
    hc_roster_free(&b->roster);
    return status;
}

hc_status hc_put(hc_store *store, const hc_input *inputs, size_t count, const hc_put_options *options,
                 hc_result_fn on_result, void *user, hc_error *error) {
    putting p = {.batch = {.store = store,
                           .kind = HC_KIND_SAMPLE,
                           .results = {.store = store, .report = on_result, .user = user}}};
    if (options) p.batch.options = *options;
    HC_TRY(hc_begin_writing(store, error));
    return hc_end_writing(store, run_batch(&p, inputs, count, error));
}

hc_status hc_add_ref(hc_store *store, const hc_input *input, const hc_put_options *options, hc_result_fn on_result,
                     void *user, hc_error *error) {
    putting p = {.batch = {.store = store,
                           .kind = HC_KIND_REFERENCE,
                           .results = {.store = store, .report = on_result, .user = user}}};
    if (options) p.batch.options = *options;
    p.batch.options.split_records = p.batch.options.replace = false;
    p.batch.options.name_by = HC_NAME_BY_DEFAULT;
    HC_TRY(hc_begin_writing(store, error));
    hc_status status = run_batch(&p, input, 1, error);
    if (status == HC_OK) {
        status = index_reference(&p.batch, error);
        if (status != HC_OK) hc_error_prefix(error, "%s is stored, but not indexed", p.batch.item.name);
    }
    return hc_end_writing(store, status);
}
