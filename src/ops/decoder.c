#include "ops/decoder.h"

#include "fastx/residues.h"
#include "ops/choice.h"
#include "ops/cohort.h"

/* No stream is this many times the size of its text. */
#define MOST_EXPANSION 16

static bool is_alone(const hc_decoder *decoder) { return decoder->item.manifest_size == 0; }

hc_status hc_decoder_refresh(hc_decoder *decoder, hc_error *error) {
    if (!decoder->cohort) return HC_OK;
    bool is_reference = decoder->item.kind == HC_KIND_REFERENCE;
    hc_epoch epoch = is_reference ? hc_item_after(&decoder->item) : decoder->item.before;
    HC_TRY(decoder->flags & HC_DECODE_REPLAY ? hc_cohort_view(decoder->cohort, epoch, &decoder->basis, error)
                                             : hc_cohort_recall(decoder->cohort, epoch, &decoder->basis, error));
    if (is_reference) return HC_OK;
    decoder->context.basis = &decoder->basis;
    decoder->context.codec.primer = hc_source_primer(&decoder->basis.source);
    return HC_OK;
}

/* A slow codec's meter runs ahead of the blocks, which wait for its slab. */
static hc_status report_progress(hc_decoder *decoder, hc_error *error) {
    const hc_item *item = &decoder->item;
    uint64_t done = item->size / hc_max(decoder->manifest.blocks.count, 1) * (decoder->started - decoder->queue.count);
    done = hc_min(hc_max(done, atomic_load(&decoder->slabs.meter.done)), item->size);
    hc_progress progress = {decoder->task ? decoder->task : "decoding", item->name, done, item->size};
    return hc_report_progress(decoder->store, progress, error);
}

static bool hear_meter(void *user) {
    hc_error ignored;
    return report_progress(user, &ignored) == HC_OK;
}

static hc_status start(hc_decoder *decoder, hc_error *error) {
    hc_store *store = decoder->store;
    const hc_item *item = &decoder->item;
    if (item->manifest_size > HC_CODEC_MAX_SIZE) return hc_fail_damaged(error, "manifest");
    HC_TRY(hc_shelf_read(store, item, item->stored_size - item->manifest_size, item->manifest_size, &decoder->coded,
                         error));
    HC_TRY(hc_manifest_read(&decoder->manifest, item, hc_buffer_bytes(&decoder->coded), error));
    if (decoder->flags & HC_DECODE_TEXT && !is_alone(decoder) && !(decoder->hasher = hc_hasher_create()))
        return hc_fail_memory(error);
    decoder->queue.large = item->size > decoder->manifest.blocks.count * HC_BLOCK_SIZE || item->level == HC_LEVEL_MAX;
    if (decoder->flags & HC_DECODE_NOTHING) return HC_OK;
    bool cached = item->kind == HC_KIND_REFERENCE && store->cache && !(decoder->flags & HC_DECODE_STORED);
    if (!decoder->cohort && (item->reference || cached))
        HC_TRY(hc_cohort_of(store, cached ? item->id : item->reference, &decoder->cohort, error));
    return hc_decoder_refresh(decoder, error);
}

hc_status hc_decoder_open(hc_decoder **decoder, hc_store *store, const hc_item *item, hc_cohort *cohort, unsigned flags,
                          hc_error *error) {
    hc_decoder *self = *decoder = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->store = self->queue.store = store;
    self->item = *item;
    self->cohort = cohort;
    self->flags = flags;
    self->slabs = (hc_slab_reader){.store = store,
                                   .item = &self->item,
                                   .manifest = &self->manifest,
                                   .meter = {.report = hear_meter, .user = self}};
    self->context.codec = (hc_codec_context){.cpu = store->cpu, .workers = store->workers};
    self->context.most_symbols = MOST_EXPANSION * hc_min(item->size + 1, HC_MAX_BLOCK_SIZE);
    hc_status status = start(self, error);
    if (status == HC_OK) return HC_OK;
    hc_decoder_close(self);
    *decoder = NULL;
    return status;
}

void hc_decoder_close(hc_decoder *decoder) {
    if (!decoder) return;
    hc_queue_clear(&decoder->queue);
    hc_job_give_back(decoder->store, decoder->current);
    hc_manifest_free(&decoder->manifest);
    hc_slab_reader_free(&decoder->slabs);
    hc_buffer_free(&decoder->coded);
    hc_hasher_free(decoder->hasher);
    free(decoder);
}

static bool is_cached(const hc_decoder *decoder, const hc_block_entry *entry) {
    return decoder->cohort && decoder->item.kind == HC_KIND_REFERENCE && entry->bits == 2 && entry->symbols;
}

static hc_status copy_from_cache(const hc_decoder *decoder, hc_job *job, hc_error *error) {
    hc_bases *symbols = &job->block.streams.sequence.symbols;
    uint64_t start = job->entry.first_base, count = job->entry.symbols;
    hc_part part;
    if (!hc_source_part(&decoder->basis.source, start, &part) || part.start || start + count > part.bases.count ||
        !hc_part_check(&part, start, start + count))
        return hc_fail_damaged(error, "cache");
    hc_bases_clear(symbols);
    hc_bases_copy(decoder->store->cpu, symbols, part.bases, start, count);
    return hc_buffer_status(&symbols->bytes, error);
}

static hc_status decode_block(const hc_decoder *decoder, hc_job *job, hc_error *error) {
    hc_block *block = &job->block;
    const hc_block_entry *entry = &job->entry;
    if (is_cached(decoder, entry)) HC_TRY(copy_from_cache(decoder, job, error));
    HC_TRY(hc_block_decode(&decoder->context, block, hc_buffer_bytes(&job->coded), job->has_symbols, error));
    if (hc_count_residues(&block->streams.sequence) != entry->residues ||
        (!job->alone && hc_block_checksum(block) != entry->checksum))
        return hc_fail_damaged(error, "block (its checksum fails)");
    if (job->alone || decoder->flags & HC_DECODE_TEXT)
        HC_TRY(hc_join(decoder->store->cpu, &block->streams, &job->text, error));
    if (!job->alone) return HC_OK;

    bool same = job->text.size == decoder->item.size && hc_checksum(hc_buffer_bytes(&job->text)) == entry->checksum;
    return same ? HC_OK : hc_fail_damaged(error, "block (its checksum fails)");
}

/* The thread that made a text has it in its cache, so it hashes that if the blocks before are done. */
static void hash_in_turn(hc_decoder *decoder, const hc_job *job) {
    if (!decoder->hasher || atomic_load(&decoder->hashed) != job->index) return;
    hc_hasher_add(decoder->hasher, hc_buffer_bytes(&job->text));
    atomic_store(&decoder->hashed, job->index + 1);
}

static void run_job(hc_task *task) {
    hc_job *job = (hc_job *)task;
    job->status = decode_block(job->owner, job, &job->error);
    if (job->status == HC_OK) hash_in_turn(job->owner, job);
}

static hc_status copy_from_slab(hc_decoder *decoder, hc_job *job, bool in_order, hc_error *error) {
    const hc_block_entry *entry = &job->entry;
    hc_bytes slab;
    HC_TRY(hc_slab_reader_get(&decoder->slabs, entry->slab, in_order, &slab, error));
    hc_bases *symbols = &job->block.streams.sequence.symbols;
    hc_bases_clear(symbols);
    hc_buffer_append(&symbols->bytes, slab.data + entry->slab_start, hc_symbols_size(entry->symbols, entry->bits));
    symbols->count = entry->symbols;
    return hc_buffer_status(&symbols->bytes, error);
}

static hc_status start_block(hc_decoder *decoder, size_t index, bool at_once, hc_error *error) {
    hc_job *job = hc_job_take(decoder->store);
    if (!job) return hc_fail_memory(error);
    job->owner = decoder;
    job->index = index;
    job->entry = decoder->manifest.blocks.at[index];
    job->alone = is_alone(decoder);
    job->has_symbols = job->entry.in_slab || is_cached(decoder, &job->entry);
    job->status = hc_shelf_read(decoder->store, &decoder->item, job->entry.offset, job->entry.size, &job->coded, error);
    if (job->status == HC_OK && job->entry.in_slab && !is_cached(decoder, &job->entry))
        job->status = copy_from_slab(decoder, job, !at_once, error);
    hc_status status = job->status;
    if (status == HC_OK) {
        hc_queue_start(&decoder->queue, job, run_job, at_once || job->alone);
    } else {
        hc_job_give_back(decoder->store, job);
    }
    return status;
}

static hc_status finish_block(hc_decoder *decoder, hc_error *error) {
    hc_job *job = hc_queue_wait(&decoder->queue);
    for (unsigned attempt = 0; job->status != HC_OK && attempt < HC_HEAL_ATTEMPTS; attempt++) {
        if (!decoder->cohort || decoder->flags & HC_DECODE_REPLAY || !hc_cohort_damaged(decoder->cohort)) break;
        hc_queue_halt(&decoder->queue);
        HC_TRY(hc_decoder_refresh(decoder, error));
        hc_queue_restart(&decoder->queue);
        job = hc_queue_wait(&decoder->queue);
    }
    decoder->current = hc_queue_pop(&decoder->queue);
    if (job->status != HC_OK) *error = job->error;
    return job->status;
}

hc_job *hc_decoder_release(hc_decoder *decoder) {
    hc_job *job = decoder->current;
    decoder->current = NULL;
    return job;
}

static void release_current(hc_decoder *decoder) { hc_job_give_back(decoder->store, hc_decoder_release(decoder)); }

hc_status hc_decoder_next(hc_decoder *decoder, hc_job **job, hc_error *error) {
    const hc_item *item = &decoder->item;
    size_t count = decoder->manifest.blocks.count;
    *job = NULL;
    release_current(decoder);
    if (decoder->task) HC_TRY(report_progress(decoder, error));
    for (; decoder->started < count && !hc_queue_full(&decoder->queue); decoder->started++)
        HC_TRY(start_block(decoder, decoder->started, false, error));
    if (!decoder->queue.count) {
        bool same =
            !decoder->hasher || (decoder->size == item->size && hc_hasher_result(decoder->hasher) == item->checksum);
        return same ? HC_OK : hc_fail_damaged(error, "file (its checksum fails)");
    }
    HC_TRY(finish_block(decoder, error));
    *job = decoder->current;
    hash_in_turn(decoder, *job);
    decoder->size += (*job)->text.size;
    return HC_OK;
}

hc_status hc_decoder_block(hc_decoder *decoder, size_t index, hc_job **job, hc_error *error) {
    release_current(decoder);
    hc_queue_clear(&decoder->queue);
    HC_TRY(hc_decoder_refresh(decoder, error));
    HC_TRY(start_block(decoder, index, true, error));
    HC_TRY(finish_block(decoder, error));
    *job = decoder->current;
    return HC_OK;
}

hc_status hc_decoder_outline(hc_decoder *decoder, size_t index, hc_outline outline, hc_block **block, hc_error *error) {
    const hc_block_entry *entry = &decoder->manifest.blocks.at[index];
    hc_buffer *coded = &decoder->coded;
    if (!decoder->current && !(decoder->current = hc_job_take(decoder->store))) return hc_fail_memory(error);
    *block = &decoder->current->block;
    /* Reading on a little usually spares a second read. */
    HC_TRY(hc_shelf_read(decoder->store, &decoder->item, entry->offset,
                         hc_min(entry->size, 4 * (size_t)HC_MAX_DESCRIPTOR_SIZE), coded, error));
    HC_TRY(hc_descriptor_read(hc_buffer_bytes(coded), entry->size, &(*block)->descriptor, error));
    const hc_descriptor *descriptor = &(*block)->descriptor;
    bool text = outline == HC_OUTLINE_TEXT;
    if (!text && (outline != HC_OUTLINE_SKELETON || descriptor->placement != HC_PLACED_SOURCE)) return HC_OK;
    const hc_stream_entry *last = &descriptor->streams[text ? HC_STREAM_HDR : HC_STREAM_NUC];
    if (last->offset + last->size > coded->size)
        HC_TRY(hc_shelf_read(decoder->store, &decoder->item, entry->offset, last->offset + last->size, coded, error));
    return (text ? hc_block_decode_text : hc_block_decode_skeleton)(&decoder->context, *block, hc_buffer_bytes(coded),
                                                                    error);
}

hc_status hc_decode_item(hc_store *store, const hc_item *item, unsigned flags, const char *task,
                         const hc_output *output, hc_error *error) {
    hc_decoder *decoder;
    HC_TRY(hc_decoder_open(&decoder, store, item, NULL, flags | HC_DECODE_TEXT, error));
    decoder->task = task;
    hc_status status;
    for (hc_job *job; (status = hc_decoder_next(decoder, &job, error)) == HC_OK && job;) {
        int code = output && job->text.size ? output->write(output->user, job->text.data, job->text.size) : 0;
        if (!code) continue;
        status = hc_fail_system(error, code, "cannot write the output");
        break;
    }
    hc_decoder_close(decoder);
    return status;
}
