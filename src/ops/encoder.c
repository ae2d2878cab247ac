#include "ops/encoder.h"

#include "fastx/residues.h"
#include "ops/choice.h"
#include "ops/decoder.h"
#include "ops/reference.h"
#include "ops/slabs.h"

/* Below this share of matched bases, in percent, the reference is probably not the one that was meant. */
#define UNRELATED_PERCENT 5
#define LEAST_JUDGED_BASES 1000

typedef struct {
    hc_encoding *encoding;
    hc_item *item;
    hc_decoder *decoder; /* gives the blocks, if the feed does not */
    bool ended;
    hc_basis basis;
    hc_block_context context;
    hc_job_queue queue;
    hc_slabs slabs;
    hc_buffer manifest;
    hc_hasher *hasher; /* of the object */
    hc_share share;
    hc_reference_builder reference;
} encoder;

/* Decodes the block in place, and compares its text; or, if it came as streams, their checksum. */
static hc_status verify_block(const encoder *e, hc_job *job, hc_error *error) {
    hc_block *block = &job->block;
    uint64_t expected = e->decoder ? hc_block_checksum(block) : 0;
    hc_status status = hc_block_decode(&e->context, block, hc_buffer_bytes(&job->coded), job->entry.in_slab, error);
    if (status == HC_OK && !e->decoder)
        status =
            hc_join_compare(e->context.codec.cpu, &block->streams, hc_buffer_bytes(&job->text), &block->scratch, error);
    if (status == HC_ERR_MEMORY) return status;
    bool same = status == HC_OK && (!e->decoder || hc_block_checksum(block) == expected);
    return same ? HC_OK : hc_fail_verification(error);
}

static hc_status encode_block(const encoder *e, hc_job *job, hc_error *error) {
    hc_block *block = &job->block;
    const hc_streams *streams = &block->streams;
    hc_block_entry *entry = &job->entry;
    if (!e->decoder) {
        HC_TRY(hc_split(e->context.codec.cpu, hc_buffer_bytes(&job->text), job->cut.start, &block->streams, error));
        entry->residues = streams->residues.size;
        entry->records = streams->records;
    }
    HC_TRY(hc_block_encode(&e->context, block, job->alone, &job->coded, error));
    entry->size = job->coded.size;
    entry->bits = hc_alphabet_bits(streams->alphabet);
    entry->in_slab = block->descriptor.placement == HC_PLACED_SLAB;
    entry->symbols = streams->sequence.symbols.count;
    if (e->encoding->verify) HC_TRY(verify_block(e, job, error));
    /* After the decoding, so that it is the checksum of what a reader will get. */
    if (!e->decoder) entry->checksum = job->alone ? hc_feed_checksum(e->encoding->feed) : hc_block_checksum(block);
    return HC_OK;
}

static void run_job(hc_task *task) {
    hc_job *job = (hc_job *)task;
    job->status = encode_block(job->owner, job, &job->error);
}

static hc_status emit(encoder *e, hc_bytes bytes, hc_error *error) {
    hc_hasher_add(e->hasher, bytes);
    e->item->stored_size += bytes.size;
    return e->encoding->sink.append(e->encoding->sink.user, bytes, error);
}

static hc_status emit_slab(void *user, const hc_slab_entry *entry, hc_bytes coded, hc_error *error) {
    encoder *e = user;
    hc_manifest_put_slab(&e->manifest, entry);
    return emit(e, coded, error);
}

static hc_status prepare_cohort(encoder *e, hc_error *error) {
    if (!e->encoding->cohort) return HC_OK;
    HC_TRY(hc_cohort_latest(e->encoding->cohort, &e->item->before, &e->basis, error));
    e->share.pool_start = e->item->before.source_size;
    e->context.basis = &e->basis;
    e->context.codec.primer = hc_source_primer(&e->basis.source);
    return HC_OK;
}

static hc_status take_block(encoder *e, const hc_job *job, hc_error *error) {
    const hc_block *block = &job->block;
    hc_encoding *encoding = e->encoding;
    e->item->records += job->entry.records;
    e->item->residues += job->entry.residues;
    encoding->bases += job->entry.symbols;
    if (block->descriptor.placement == HC_PLACED_SOURCE)
        encoding->matched_bases += hc_alignment_matched(&block->script.alignment);
    if (encoding->cohort) HC_TRY(hc_share_block(&e->share, e->context.codec.cpu, block, error));
    if (e->item->kind == HC_KIND_REFERENCE) HC_TRY(hc_reference_add(&e->reference, block, job->entry.checksum, error));
    if (!job->alone) hc_manifest_put_block(&e->manifest, &job->entry);
    HC_TRY(emit(e, hc_buffer_bytes(&job->coded), error));
    if (!job->entry.in_slab) return HC_OK;
    return hc_slabs_add(&e->slabs, hc_buffer_bytes(&block->streams.sequence.symbols.bytes), job->entry.bits, error);
}

static hc_status finish_block(encoder *e, hc_error *error) {
    hc_cohort *cohort = e->encoding->cohort;
    hc_job *job = hc_queue_wait(&e->queue);
    /* Even a block that came out well is done again: a damaged index finds less. */
    for (unsigned attempt = 0; cohort && hc_cohort_damaged(cohort); attempt++) {
        if (attempt == HC_HEAL_ATTEMPTS) return hc_fail_damaged(error, "cache, again and again; check the disk");
        hc_queue_halt(&e->queue);
        HC_TRY(prepare_cohort(e, error));
        hc_queue_restart(&e->queue);
        job = hc_queue_wait(&e->queue);
    }
    hc_status status = hc_queue_pop(&e->queue)->status;
    if (status != HC_OK) *error = job->error;
    if (status == HC_OK) status = take_block(e, job, error);
    hc_job_give_back(e->queue.store, job);
    return status;
}

static hc_status report_progress(encoder *e, hc_error *error) {
    hc_progress progress = e->encoding->progress;
    if (e->decoder) progress = (hc_progress){progress.task, e->item->name, 0, e->decoder->item.size};
    uint64_t read = e->decoder ? e->decoder->size : hc_stream_consumed(e->encoding->feed->cutter.stream);
    progress.done += hc_slabs_progress(&e->slabs, read);
    return progress.task ? hc_report_progress(e->queue.store, progress, error) : HC_OK;
}

static bool hear_meter(void *user) {
    hc_error ignored;
    return report_progress(user, &ignored) == HC_OK;
}

static hc_status take_from_feed(encoder *e, hc_job **job, hc_error *error) {
    hc_feed *feed = e->encoding->feed;
    if (!(*job = hc_job_take(e->queue.store))) return hc_fail_memory(error);
    hc_cut *cut = &(*job)->cut;
    bool first = feed->size == 0;
    HC_TRY(hc_feed_next(feed, &(*job)->text, cut, error));
    cut->start.unmatched = !e->encoding->cohort && e->item->kind == HC_KIND_SAMPLE;
    (*job)->alone = first && cut->last;
    (*job)->block.aligned = false;
    e->queue.large = cut->start.reads || e->item->level == HC_LEVEL_MAX;
    e->ended = cut->last;
    e->item->size = feed->size;
    if (e->ended) e->item->checksum = hc_feed_checksum(feed);
    return HC_OK;
}

/* What was matched against the reference alone holds in any cohort, so only the rest goes to the matcher again. */
static hc_status take_from_decoder(encoder *e, hc_job **job, hc_error *error) {
    hc_job *next;
    HC_TRY(hc_decoder_next(e->decoder, &next, error));
    e->ended = !next;
    if (!next) return HC_OK;
    *job = hc_decoder_release(e->decoder);
    next->block.aligned =
        next->block.descriptor.placement == HC_PLACED_SOURCE && e->decoder->cohort->reference.external;
    e->queue.large = e->decoder->queue.large;
    return HC_OK;
}

static hc_status start_block(encoder *e, hc_error *error) {
    hc_job *job = NULL;
    HC_TRY(report_progress(e, error));
    hc_status status = (e->decoder ? take_from_decoder : take_from_feed)(e, &job, error);
    if (status != HC_OK || !job) {
        hc_job_give_back(e->queue.store, job);
        return status;
    }
    job->owner = e;
    hc_queue_start(&e->queue, job, run_job, job->alone);
    return HC_OK;
}

static hc_status write_object(encoder *e, hc_error *error) {
    while (!e->ended || e->queue.count)
        HC_TRY(e->ended || hc_queue_full(&e->queue) ? finish_block(e, error) : start_block(e, error));
    HC_TRY(hc_slabs_finish(&e->slabs, error));
    HC_TRY(hc_buffer_status(&e->manifest, error));
    e->item->manifest_size = e->manifest.size;
    return emit(e, hc_buffer_bytes(&e->manifest), error);
}

static hc_status encode(encoder *e, hc_error *error) {
    hc_encoding *encoding = e->encoding;
    hc_item *item = e->item;
    bool is_reference = item->kind == HC_KIND_REFERENCE, wanted = true;
    if (is_reference) HC_TRY(hc_reference_begin(&e->reference, encoding->store, error));
    HC_TRY(prepare_cohort(e, error));
    HC_TRY(write_object(e, error));
    if (encoding->confirm) HC_TRY(encoding->confirm(encoding->user, item, &wanted, error));
    encoding->unwanted = !wanted;
    if (!wanted) return HC_OK;
    if (is_reference) return hc_reference_keep(&e->reference, item, error);
    if (!encoding->cohort) return HC_OK;
    if (encoding->bases >= LEAST_JUDGED_BASES && encoding->matched_bases * 100 < encoding->bases * UNRELATED_PERCENT)
        hc_note(encoding->store, HC_NOTE_WARNING,
                "%s shares almost nothing with the reference %s; is that the right one?", item->name,
                encoding->cohort->reference.name);
    return hc_cohort_admit(encoding->cohort, item, hc_hasher_result(e->hasher), &e->share, error);
}

hc_status hc_encoding_configure(hc_encoding *encoding, const hc_put_options *options, hc_error *error) {
    if (options->level > HC_LAST_LEVEL) return hc_fail(error, HC_ERR_ARGUMENT, "there is no such level");
    encoding->verify = !options->skip_verify;
    return hc_assign_codecs(&encoding->assignment, options->codecs, options->codec_count, error);
}

static hc_status run_encoder(hc_encoding *encoding, hc_decoder *decoder, hc_item *item, hc_error *error) {
    hc_store *store = encoding->store;
    encoder *e = calloc(1, sizeof *e);
    if (!e) return hc_fail_memory(error);
    e->encoding = encoding;
    e->item = item;
    e->decoder = decoder;
    e->queue.store = decoder ? decoder->store : store;
    e->context.codec = (hc_codec_context){.cpu = store->cpu, .workers = store->workers, .level = item->level};
    e->context.most_symbols = UINT64_MAX;
    e->context.assignment = encoding->assignment;
    e->slabs = (hc_slabs){.context = &e->context,
                          .verify = encoding->verify,
                          .write = emit_slab,
                          .user = e,
                          .meter = {.report = hear_meter, .user = e, .owner = pthread_self()}};
    e->hasher = hc_hasher_create();
    encoding->bases = encoding->matched_bases = item->stored_size = item->records = item->residues = 0;

    hc_status status = e->hasher ? encode(e, error) : hc_fail_memory(error);
    hc_queue_clear(&e->queue);
    hc_slabs_free(&e->slabs);
    hc_reference_abandon(&e->reference);
    hc_share_free(&e->share);
    hc_buffer_free(&e->manifest);
    hc_hasher_free(e->hasher);
    free(e);
    return status;
}

hc_status hc_encode_item(hc_encoding *encoding, hc_item *item, hc_error *error) {
    return run_encoder(encoding, NULL, item, error);
}

hc_status hc_encode_again(hc_encoding *encoding, hc_store *from, const hc_item *old, hc_item *item, hc_error *error) {
    hc_decoder *decoder;
    HC_TRY(hc_decoder_open(&decoder, from, old, NULL, HC_DECODE_TEXT, error));
    hc_status status = run_encoder(encoding, decoder, item, error);
    hc_decoder_close(decoder);
    return status;
}
