#include "item/encoder.h"

#include "fastx/residues.h"
#include "item/reference.h"
#include "item/slabs.h"
#include "shelf/cache.h"

/* A lane's holes wait in memory until the whole sample is read, so each block may have fewer than the last: this many,
 * divided by its number. */
#define LANE_HOLES ((size_t)8 << 20)

typedef struct {
    hc_encoding *encoding;
    hc_item *item;
    hc_decoder *decoder; /* gives the blocks, if the feed does not */
    bool ended;
    size_t started;
    hc_block_context context;
    hc_job_queue queue;
    hc_slabs slabs;
    hc_buffer manifest;
    hc_reference_builder reference;
} encoder;

/* Decodes the block in place, unless that has to wait for the lane, and compares its text; or, if it came as streams,
 * their checksum. */
static hc_status verify_block(const encoder *e, hc_job *job, hc_error *error) {
    hc_block *block = &job->block;
    hc_status status = HC_OK;
    if (block->descriptor.placement != HC_PLACED_LANE)
        status = hc_block_decode(&e->context, block, hc_buffer_bytes(&job->coded), job->entry.in_slab, error);
    if (status == HC_OK && !e->decoder)
        status =
            hc_join_compare(e->queue.store->cpu, &block->streams, hc_buffer_bytes(&job->text), &block->scratch, error);
    if (status == HC_ERR_MEMORY) return status;
    return status == HC_OK && (!e->decoder || hc_block_checksum(block) == job->streams_checksum)
               ? HC_OK
               : hc_fail_verification(error);
}

static hc_status split_block(const encoder *e, hc_job *job, hc_error *error) {
    hc_streams *streams = &job->block.streams;
    if (job->split) return HC_OK;
    HC_TRY(hc_split(e->queue.store->cpu, hc_buffer_bytes(&job->text), job->cut.start, streams, error));
    job->block.residues = job->entry.residues = streams->residues.size;
    job->entry.records = streams->records;
    job->split = true;
    return HC_OK;
}

static hc_status encode_block(const encoder *e, hc_job *job, hc_error *error) {
    hc_block *block = &job->block;
    hc_block_entry *entry = &job->entry;
    HC_TRY(split_block(e, job, error));
    job->split = e->decoder != NULL; /* should it be run again, a failed verification may have spoilt the streams */
    job->streams_checksum = hc_block_checksum(block);
    HC_TRY(hc_block_encode(&e->context, block, &job->coded, error));
    entry->size = job->coded.size;
    entry->bits = hc_alphabet_bits(block->streams.alphabet);
    entry->in_slab = block->descriptor.placement == HC_PLACED_SLAB;
    entry->symbols = block->streams.sequence.symbols.count;
    entry->checksum = block->alone ? e->item->checksum : job->streams_checksum;
    if (e->encoding->verify) HC_TRY(verify_block(e, job, error));
    bool decoded = e->encoding->verify && !block->alone && block->descriptor.placement != HC_PLACED_LANE;
    return !decoded || hc_block_checksum(block) == entry->checksum ? HC_OK : hc_fail_verification(error);
}

static void run_job(hc_task *task) {
    hc_job *job = (hc_job *)task;
    job->status = encode_block(job->owner, job, &job->error);
}

static hc_status emit(encoder *e, hc_bytes bytes, hc_error *error) {
    e->item->stored_size += bytes.size;
    return e->encoding->sink.append(e->encoding->sink.user, bytes, error);
}

static hc_status emit_slab(void *user, const hc_slab_entry *entry, hc_bytes coded, hc_error *error) {
    encoder *e = user;
    hc_manifest_put_slab(&e->manifest, entry);
    return emit(e, coded, error);
}

static hc_status take_block(encoder *e, hc_job *job, hc_error *error) {
    const hc_block *block = &job->block;
    hc_encoding *encoding = e->encoding;
    e->item->records += job->entry.records;
    e->item->residues += job->entry.residues;
    encoding->bases += job->entry.symbols;
    if (encoding->partner) HC_TRY(encoding->partner->take(encoding->partner, job, job->streams_checksum, error));
    if (e->item->kind == HC_KIND_REFERENCE) HC_TRY(hc_reference_add(&e->reference, block, job->entry.checksum, error));
    if (!block->alone) hc_manifest_put_block(&e->manifest, &job->entry);
    HC_TRY(emit(e, hc_buffer_bytes(&job->coded), error));
    if (!job->entry.in_slab) return HC_OK;
    return hc_slabs_add(&e->slabs, hc_buffer_bytes(&block->streams.sequence.symbols.bytes), job->entry.bits, error);
}

static hc_status finish_block(encoder *e, hc_error *error) {
    hc_partner *partner = e->encoding->partner;
    hc_job *job = hc_queue_wait(&e->queue);
    /* Even a block that came out well is done again: a damaged index finds less. */
    for (unsigned attempt = 0; partner && partner->damaged(partner); attempt++) {
        if (attempt == HC_HEAL_ATTEMPTS || !partner->mend)
            return hc_fail_damaged(error, "cache, again and again; check the disk");
        hc_queue_halt(&e->queue);
        HC_TRY(partner->mend(partner, error));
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
    uint64_t read = e->decoder ? e->decoder->size : hc_feed_consumed(e->encoding->feed);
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
    cut->start.unmatched = !e->encoding->partner && e->item->kind == HC_KIND_SAMPLE;
    cut->start.lane_holes = e->encoding->partner ? LANE_HOLES / (e->started + 1) : 0;
    (*job)->block.alone = first && cut->last;
    (*job)->split = false;
    e->queue.large = cut->start.reads || e->item->level == HC_LEVEL_MAX;
    e->ended = cut->last;
    e->item->size = feed->size;
    if (first && feed->cutter.stream && e->item->file.path[0] && !e->item->file.compression)
        e->item->file.compression = hc_stream_compression(feed->cutter.stream);
    if (e->ended) e->item->checksum = hc_feed_checksum(feed);
    return HC_OK;
}

static hc_status take_from_decoder(encoder *e, hc_job **job, hc_error *error) {
    hc_job *next;
    HC_TRY(hc_decoder_next(e->decoder, &next, error));
    e->ended = !next;
    if (!next) return HC_OK;
    *job = hc_decoder_release(e->decoder);
    next->split = true;
    e->queue.large = e->decoder->queue.large;
    return HC_OK;
}

/* A sample's first header goes to the catalogue, which can code it beside those of its neighbours. */
static hc_status meet_partner(encoder *e, hc_job *job, hc_error *error) {
    hc_item *item = e->item;
    const hc_buffer *hdr = &job->block.streams.hdr;
    HC_TRY(split_block(e, job, error));
    const uint8_t *end = hdr->size ? memchr(hdr->data, '\n', hc_min(hdr->size, HC_TITLE_MAX)) : NULL;
    if (end) {
        item->title_size = (size_t)(end - hdr->data) + 1;
        memcpy(item->title, hdr->data, item->title_size);
    }
    e->context.choice.codec.primer = e->context.title = hc_item_title(item);
    return e->encoding->partner->begin(e->encoding->partner, &job->block, error);
}

static hc_status start_block(encoder *e, hc_error *error) {
    hc_job *job = NULL;
    HC_TRY(report_progress(e, error));
    hc_status status = (e->decoder ? take_from_decoder : take_from_feed)(e, &job, error);
    if (status == HC_OK && job && !e->started && e->encoding->partner) status = meet_partner(e, job, error);
    if (status != HC_OK || !job) {
        hc_job_give_back(e->queue.store, job);
        return status;
    }
    job->owner = e;
    job->block.index = e->started++;
    hc_queue_start(&e->queue, job, run_job, job->block.alone);
    return HC_OK;
}

static hc_status write_blocks(encoder *e, hc_error *error) {
    while (!e->ended || e->queue.count)
        HC_TRY(e->ended || hc_queue_full(&e->queue) ? finish_block(e, error) : start_block(e, error));
    return hc_slabs_seal(&e->slabs, error);
}

/* A slab is matched by one thread, so a reference is indexed meanwhile. */
static hc_status encode(encoder *e, hc_error *error) {
    bool is_reference = e->item->kind == HC_KIND_REFERENCE;
    if (is_reference) HC_TRY(hc_reference_begin(&e->reference, e->encoding->store, error));
    HC_TRY(write_blocks(e, error));
    if (is_reference) HC_TRY(hc_reference_keep(&e->reference, e->item, e->encoding->indexes, error));
    HC_TRY(hc_slabs_finish(&e->slabs, error));
    HC_TRY(hc_buffer_status(&e->manifest, error));
    e->item->manifest_size = e->manifest.size;
    return emit(e, hc_buffer_bytes(&e->manifest), error);
}

hc_status hc_encoding_configure(hc_encoding *encoding, const hc_put_options *options, hc_error *error) {
    if (options->level > HC_LAST_LEVEL) return hc_fail(error, HC_ERR_ARGUMENT, "there is no such level");
    encoding->verify = !options->skip_verify;
    return hc_assign_codecs(&encoding->assignment, options->codecs, options->codec_count, error);
}

hc_status hc_encode_body(hc_encoding *encoding, hc_item *item, hc_error *error) {
    hc_store *store = encoding->store;
    encoder e = {.encoding = encoding, .item = item, .decoder = encoding->decoder};
    e.queue.store = e.decoder ? e.decoder->store : store;
    e.context.choice = (hc_choice){{.cpu = store->cpu, .workers = store->workers, .level = item->level},
                                   encoding->assignment,
                                   item->kind == HC_KIND_REFERENCE && !item->legacy};
    e.context.most_symbols = UINT64_MAX;
    if (encoding->partner) {
        e.context.basis = encoding->partner->basis;
        e.context.lane = encoding->partner->lane;
    }
    e.slabs = (hc_slabs){.context = &e.context.choice,
                         .verify = encoding->verify,
                         .write = emit_slab,
                         .user = &e,
                         .meter = {.report = hear_meter, .user = &e, .owner = pthread_self()}};
    encoding->bases = item->stored_size = item->records = item->residues = item->title_size = 0;

    hc_status status = encode(&e, error);
    hc_queue_clear(&e.queue);
    hc_slabs_free(&e.slabs);
    hc_reference_abandon(&e.reference);
    hc_buffer_free(&e.manifest);
    return status;
}
