#include "item/decoder.h"

#include "fastx/residues.h"
#include "shelf/cache.h"

/* A guess at what a session holds of the reference that scripts need. */
#define BASIS_MEMORY ((uint64_t)32 << 20)
/* Reading on a little past a descriptor usually spares a second read. */
#define OUTLINE_READ (4 * (size_t)HC_MAX_DESCRIPTOR_SIZE)

static bool is_alone(const hc_decoder *decoder) { return decoder->item.manifest_size == 0; }

static hc_status refresh(hc_decoder *decoder, hc_error *error) {
    if (!decoder->support) return hc_fail_damaged(error, "block");
    HC_TRY(decoder->support->basis(decoder->support, &decoder->context.basis, error));
    if (decoder->item.legacy) decoder->context.choice.codec.primer = hc_source_primer(&decoder->context.basis->source);
    return HC_OK;
}

/* In format 2 only reads have scripts, so the basis is left alone until one is met. */
static hc_status provide_for(hc_decoder *decoder, const hc_descriptor *descriptor, hc_error *error) {
    bool needed = descriptor->placement == HC_PLACED_SOURCE || (decoder->item.legacy && decoder->item.reference);
    if (!needed || decoder->context.basis) return HC_OK;
    for (hc_job *job = decoder->queue.first; job; job = job->next) hc_workers_wait(decoder->store->workers, &job->task);
    return refresh(decoder, error);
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
    const hc_item *item = &decoder->item;
    HC_TRY(hc_manifest_load(&decoder->manifest, decoder->store, item, error));
    if (decoder->flags & HC_DECODE_TEXT && !is_alone(decoder) && !(decoder->hasher = hc_hasher_create()))
        return hc_fail_memory(error);
    decoder->queue.large = item->size > decoder->manifest.blocks.count * HC_BLOCK_SIZE || item->level == HC_LEVEL_MAX;
    if (item->kind != HC_KIND_REFERENCE || decoder->flags & HC_DECODE_STORED) return HC_OK;
    hc_image_place place = hc_cache_place(decoder->store->cache, HC_CACHE_BASES, item->chain);
    decoder->cached = hc_cache_open(&place);
    return HC_OK;
}

hc_status hc_decoder_open(hc_decoder **decoder, hc_store *store, const hc_item *item, hc_support *support,
                          unsigned flags, hc_error *error) {
    hc_decoder *self = *decoder = calloc(1, sizeof *self);
    if (!self && support) support->close(support);
    if (!self) return hc_fail_memory(error);
    self->store = self->queue.store = store;
    self->item = *item;
    self->support = support;
    if (support) self->context.lane = support->lane;
    self->context.title = hc_item_title(&self->item);
    self->context.one_record = item->records == 1;
    self->flags = flags;
    self->slabs = (hc_slab_reader){.store = store,
                                   .item = &self->item,
                                   .manifest = &self->manifest,
                                   .meter = {.report = hear_meter, .user = self}};
    self->context.choice.codec =
        (hc_codec_context){.cpu = store->cpu, .workers = store->workers, .primer = self->context.title};
    self->context.most_symbols = HC_MOST_EXPANSION * hc_min(item->size + 1, HC_MAX_BLOCK_SIZE);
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
    if (decoder->support) decoder->support->close(decoder->support);
    hc_image_free(decoder->cached);
    hc_manifest_free(&decoder->manifest);
    hc_slab_reader_free(&decoder->slabs);
    hc_buffer_free(&decoder->coded);
    hc_hasher_free(decoder->hasher);
    free(decoder);
}

/* False if the cache does not have the block's bases, or is damaged there. */
static bool copy_from_cache(const hc_decoder *decoder, hc_job *job) {
    hc_bases *symbols = &job->block.streams.sequence.symbols;
    uint64_t start = job->entry.first_base, count = job->entry.symbols;
    if (!decoder->cached || job->entry.bits != 2 || !count) return false;
    hc_bytes bases = decoder->cached->sections[HC_SEGMENT_BASES];
    size_t end = hc_packed_size(start + count);
    if (end > bases.size || !hc_image_check(decoder->cached, bases.data + start / 4, end - start / 4)) return false;
    hc_bases_clear(symbols);
    hc_bases_copy(decoder->store->cpu, symbols, (hc_strand){bases.data, start + count, false}, start, count);
    return !symbols->bytes.failed;
}

static hc_status decode_block(const hc_decoder *decoder, hc_job *job, hc_error *error) {
    hc_block *block = &job->block;
    const hc_block_entry *entry = &job->entry;
    HC_TRY(hc_block_decode(&decoder->context, block, hc_buffer_bytes(&job->coded), job->has_symbols, error));
    if (hc_count_residues(&block->streams.sequence) != entry->residues ||
        (!job->block.alone && hc_block_checksum(block) != entry->checksum))
        return hc_fail_damaged(error, "block (its checksum fails)");
    if (job->block.alone || decoder->flags & HC_DECODE_TEXT)
        HC_TRY(hc_join(decoder->store->cpu, &block->streams, &job->text, error));
    if (!job->block.alone) return HC_OK;

    bool same = job->text.size == decoder->item.size && hc_checksum(hc_buffer_bytes(&job->text)) == entry->checksum;
    return same ? HC_OK : hc_fail_damaged(error, "block (its checksum fails)");
}

/* The thread that made a text has it in its cache, so it hashes that if the blocks before are done. */
static void hash_in_turn(hc_decoder *decoder, const hc_job *job) {
    if (!decoder->hasher || atomic_load(&decoder->hashed) != job->block.index) return;
    hc_hasher_add(decoder->hasher, hc_buffer_bytes(&job->text));
    atomic_store(&decoder->hashed, job->block.index + 1);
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

static void aim_at(const hc_decoder *decoder, size_t index, hc_block *block) {
    block->index = index;
    block->alone = is_alone(decoder);
    block->residues = decoder->manifest.blocks.at[index].residues;
}

static hc_status fetch_block(hc_decoder *decoder, hc_job *job, bool in_order, hc_error *error) {
    hc_descriptor *descriptor = &job->block.descriptor;
    HC_TRY(hc_shelf_read(decoder->store, &decoder->item, job->entry.offset, job->entry.size, &job->coded, error));
    HC_TRY(hc_descriptor_read(hc_buffer_bytes(&job->coded), job->entry.size, descriptor, error));
    HC_TRY(provide_for(decoder, descriptor, error));
    bool cached = copy_from_cache(decoder, job);
    job->has_symbols = cached || job->entry.in_slab;
    return job->entry.in_slab && !cached ? copy_from_slab(decoder, job, in_order, error) : HC_OK;
}

static hc_status start_block(hc_decoder *decoder, size_t index, bool at_once, hc_error *error) {
    hc_job *job = hc_job_take(decoder->store);
    if (!job) return hc_fail_memory(error);
    job->owner = decoder;
    job->entry = decoder->manifest.blocks.at[index];
    aim_at(decoder, index, &job->block);
    hc_status status = job->status = fetch_block(decoder, job, !at_once, error);
    if (status == HC_OK) {
        hc_queue_start(&decoder->queue, job, run_job, at_once || job->block.alone);
    } else {
        hc_job_give_back(decoder->store, job);
    }
    return status;
}

static hc_status finish_block(hc_decoder *decoder, hc_error *error) {
    hc_job *job = hc_queue_wait(&decoder->queue);
    for (unsigned attempt = 0; job->status != HC_OK && attempt < HC_HEAL_ATTEMPTS; attempt++) {
        if (!decoder->context.basis || !decoder->support->damaged(decoder->support)) break;
        hc_queue_halt(&decoder->queue);
        HC_TRY(refresh(decoder, error));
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

void hc_decoder_skip(hc_decoder *decoder, size_t index) {
    hc_hasher_free(decoder->hasher);
    decoder->hasher = NULL;
    decoder->started = index;
}

hc_status hc_decoder_block(hc_decoder *decoder, size_t index, hc_job **job, hc_error *error) {
    release_current(decoder);
    hc_queue_clear(&decoder->queue);
    decoder->context.basis = NULL;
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
    aim_at(decoder, index, *block);
    HC_TRY(
        hc_shelf_read(decoder->store, &decoder->item, entry->offset, hc_min(entry->size, OUTLINE_READ), coded, error));
    HC_TRY(hc_descriptor_read(hc_buffer_bytes(coded), entry->size, &(*block)->descriptor, error));
    const hc_descriptor *descriptor = &(*block)->descriptor;
    bool text = outline == HC_OUTLINE_TEXT;
    if (!text && (outline != HC_OUTLINE_SKELETON || descriptor->placement < HC_PLACED_SOURCE)) return HC_OK;
    decoder->context.basis = NULL;
    if (!text || decoder->item.legacy) HC_TRY(provide_for(decoder, descriptor, error));
    const hc_stream_entry *last = &descriptor->streams[text ? HC_STREAM_HDR : HC_STREAM_NUC];
    if (last->offset + last->size > coded->size)
        HC_TRY(hc_shelf_read(decoder->store, &decoder->item, entry->offset, last->offset + last->size, coded, error));
    if (text) return hc_block_decode_text(&decoder->context, *block, hc_buffer_bytes(coded), error);
    return hc_block_decode_skeleton(&decoder->context, *block, hc_buffer_bytes(coded), error);
}

hc_status hc_decoder_drain(hc_decoder *decoder, const hc_output *output, hc_error *error) {
    for (hc_job *job;;) {
        HC_TRY(hc_decoder_next(decoder, &job, error));
        if (!job) return HC_OK;
        int code = output && job->text.size ? output->write(output->user, job->text.data, job->text.size) : 0;
        if (code) return hc_fail_system(error, code, "cannot write the output");
    }
}

uint64_t hc_decoder_memory(const hc_decoder *decoder) {
    const hc_item *item = &decoder->item;
    bool has_scripts = item->reference && (item->legacy || hc_item_may_be_reads(item));
    uint64_t jobs = decoder->current ? (1 + decoder->queue.count) * hc_job_memory(decoder->current) : 0;
    return sizeof *decoder + decoder->manifest.blocks.capacity * sizeof(hc_block_entry) + decoder->coded.capacity +
           jobs + hc_slab_reader_memory(&decoder->slabs) + (has_scripts ? BASIS_MEMORY : 0);
}
