#include "item/reference.h"

#include "diff/index.h"
#include "item/decoder.h"
#include "shelf/cache.h"

#define PRIMER_SIZE 1024
/* Leaves the rest of the source to the pool. */
#define MOST_BASES (HC_MAX_SOURCE_SIZE / 4 * 3)
/* Of references that nothing holds: room for a few strains of a bacterium, or some hundreds of viruses. */
#define MOST_IDLE_WEIGHT ((uint64_t)48 << 20)

hc_status hc_reference_begin(hc_reference_builder *builder, hc_store *store, hc_error *error) {
    *builder = (hc_reference_builder){.store = store};
    hc_image_place place = hc_cache_place(store->cache, HC_CACHE_BASES, 0);
    hc_cache_make_folder(store->cache);
    return hc_segment_begin(&builder->segment, store->cpu, 0, &place, error);
}

hc_status hc_reference_add(hc_reference_builder *builder, const hc_block *block, uint64_t checksum, hc_error *error) {
    const hc_streams *streams = &block->streams;
    if (!builder->started)
        hc_buffer_append(&builder->segment.primer, streams->hdr.data, hc_min(streams->hdr.size, PRIMER_SIZE));
    builder->started = true;
    builder->chain = hc_chain(builder->chain, checksum);
    if (hc_alphabet_bits(streams->alphabet) == 2) hc_segment_add(&builder->segment, &streams->sequence);
    if (builder->segment.end <= MOST_BASES) return HC_OK;
    return hc_fail(error, HC_ERR_LIMIT, "a reference may have at most %llu bases; split it, or use put --no-ref",
                   (unsigned long long)MOST_BASES);
}

static hc_status finish(hc_reference_builder *builder, hc_segment *segment, hc_error *error) {
    hc_image_place place = hc_cache_place(builder->store->cache, HC_CACHE_BASES, builder->chain);
    hc_image_rename(builder->segment.writer, &place);
    HC_TRY(hc_segment_finish(&builder->segment, segment, error));
    (void)hc_cache_save(segment->image, &place);
    return HC_OK;
}

/* What fails here is done again when the index is needed. */
static void index_early(hc_store *store, hc_segment *segment, uint64_t chain) {
    hc_image_place place = hc_cache_place(store->cache, HC_CACHE_INDEX, chain);
    hc_error ignored;
    hc_release(store, HC_HELD_JOBS); /* indexing is the peak */
    if (hc_segment_index(segment, store->workers, &place, &ignored) == HC_OK)
        (void)hc_cache_save(segment->index->image, &place);
}

hc_status hc_reference_keep(hc_reference_builder *builder, hc_item *item, bool indexes, hc_error *error) {
    hc_segment segment;
    item->chain = builder->chain;
    item->pooled = builder->segment.end;
    HC_TRY(finish(builder, &segment, error));
    hc_status status =
        indexes ? hc_report_progress(builder->store, (hc_progress){"indexing", item->name, 0, 0}, error) : HC_OK;
    if (indexes && status == HC_OK) index_early(builder->store, &segment, item->chain);
    hc_segment_free(&segment);
    return status;
}

void hc_reference_abandon(hc_reference_builder *builder) { hc_segment_abandon(&builder->segment); }

/* Decodes a stored reference into a segment and the cache. */
static hc_status rebuild(hc_store *store, const hc_item *item, hc_segment *segment, hc_error *error) {
    hc_reference_builder builder = {0};
    hc_decoder *decoder;
    HC_TRY(hc_decoder_open(&decoder, store, item, NULL, HC_DECODE_STORED, error));
    decoder->task = "unpacking";
    hc_status status = hc_reference_begin(&builder, store, error);
    for (hc_job *job; status == HC_OK && (status = hc_decoder_next(decoder, &job, error)) == HC_OK && job;)
        status = hc_reference_add(&builder, &job->block, job->entry.checksum, error);
    if (status == HC_OK && (builder.chain != item->chain || builder.segment.end != item->pooled))
        status = hc_fail_damaged(error, "catalogue");
    if (status == HC_OK) status = finish(&builder, segment, error);
    hc_reference_abandon(&builder);
    hc_decoder_close(decoder);
    return status;
}

static void free_references(void *first) {
    for (hc_reference *reference = first, *next; reference; reference = next) {
        next = reference->next;
        hc_segment_free(&reference->segment);
        free(reference);
    }
}

hc_status hc_reference_of(hc_store *store, uint64_t id, hc_reference **reference, hc_error *error) {
    hc_held *held = &store->held[HC_HELD_REFERENCES];
    for (hc_reference *before = NULL, *at = held->data; at; before = at, at = at->next) {
        if (at->item.id != id) continue;
        if (before) {
            before->next = at->next;
            at->next = held->data;
        }
        held->data = *reference = at;
        return HC_OK;
    }
    hc_reference *self = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    hc_status status = hc_shelf_item(store, id, &self->item, error);
    if (status == HC_OK) status = hc_shelf_home(store, &self->item, &self->home, &self->original, error);
    if (status != HC_OK) {
        free(self);
        return status;
    }
    self->store = store;
    self->basis.source = (hc_source){&self->segment, 1, 4 * hc_packed_size(self->item.pooled)};
    hc_model_reset(&self->basis.model);
    self->next = held->data;
    *held = (hc_held){*reference = self, free_references};
    return HC_OK;
}

uint64_t hc_segment_weight(const hc_segment *segment) {
    return (segment->image ? segment->image->size : 0) + (segment->index ? segment->index->image->size : 0);
}

bool hc_segment_damaged(const hc_segment *segment) {
    return (segment->image && segment->image->damaged) || (segment->index && segment->index->image->damaged);
}

hc_status hc_segment_index(hc_segment *segment, hc_workers *workers, const hc_image_place *place, hc_error *error) {
    hc_image *image = segment->index ? NULL : hc_cache_open(place);
    if (segment->index || (image && hc_index_attach(segment, image))) return HC_OK;
    hc_cache_remove(place);
    HC_TRY(hc_index_build(segment, workers, place, &image, error));
    return hc_index_attach(segment, image) ? HC_OK : hc_fail_memory(error);
}

static hc_image_place place_of(const hc_reference *reference, hc_cache_kind kind) {
    return hc_cache_place(reference->home->cache, kind, reference->item.chain);
}

/* What is damaged then counts as missing. */
static void discard_damage(hc_reference *reference) {
    hc_segment *segment = &reference->segment;
    hc_image_place bases = place_of(reference, HC_CACHE_BASES), index = place_of(reference, HC_CACHE_INDEX);
    hc_note(reference->store, HC_NOTE_INFO, "the cache of %s is incomplete or damaged; mending it",
            reference->item.name);
    if (segment->image->damaged) hc_cache_remove(&bases);
    if (segment->index && segment->index->image->damaged) hc_cache_remove(&index);
    hc_segment_free(segment);
}

static hc_status load_bases(hc_reference *reference, hc_error *error) {
    hc_image_place place = place_of(reference, HC_CACHE_BASES);
    hc_image *image = hc_cache_open(&place);
    if (image) {
        reference->segment = hc_segment_of(image, 0);
        return HC_OK;
    }
    hc_cache_remove(&place);
    if (place.folder) hc_note(reference->store, HC_NOTE_INFO, "unpacking %s into the cache", reference->item.name);
    hc_status status = rebuild(reference->home, &reference->original, &reference->segment, error);
    if (status != HC_OK) hc_error_prefix(error, "reference %s", reference->item.name);
    return status;
}

static hc_status load_index(hc_reference *reference, hc_error *error) {
    hc_image_place place = place_of(reference, HC_CACHE_INDEX);
    HC_TRY(hc_report_progress(reference->store, (hc_progress){"indexing", reference->item.name, 0, 0}, error));
    HC_TRY(hc_segment_index(&reference->segment, reference->store->workers, &place, error));
    (void)hc_cache_save(reference->segment.index->image, &place);
    return HC_OK;
}

hc_status hc_reference_load(hc_reference *reference, bool indexed, hc_error *error) {
    hc_segment *segment = &reference->segment;
    for (unsigned attempt = 0; attempt < HC_HEAL_ATTEMPTS; attempt++) {
        if (hc_segment_damaged(segment)) discard_damage(reference);
        if (!segment->image) HC_TRY(load_bases(reference, error));
        hc_status status = indexed && !segment->index ? load_index(reference, error) : HC_OK;
        if (!hc_segment_damaged(segment)) return status;
    }
    return hc_fail_damaged(error, "cache, again and again; check the disk");
}

/* What the cache cannot take would have to be decoded again each time, so it stays. */
static bool can_go(hc_reference *reference) {
    const hc_segment *segment = &reference->segment;
    hc_image_place bases = place_of(reference, HC_CACHE_BASES), index = place_of(reference, HC_CACHE_INDEX);
    if (!segment->image || hc_segment_damaged(segment)) return true;
    hc_cache_make_folder(bases.folder);
    if (hc_cache_save(segment->image, &bases) && (!segment->index || hc_cache_save(segment->index->image, &index)))
        return true;
    reference->holders++;
    return false;
}

void hc_references_trim(hc_store *store) {
    hc_reference *first = store->held[HC_HELD_REFERENCES].data;
    uint64_t weight = 0;
    for (hc_reference **link = &first, *reference; (reference = *link);) {
        if (!reference->holders) weight += sizeof *reference + hc_segment_weight(&reference->segment);
        if (reference->holders || weight <= MOST_IDLE_WEIGHT || !can_go(reference)) {
            link = &reference->next;
            continue;
        }
        *link = reference->next;
        reference->next = NULL;
        free_references(reference);
    }
    store->held[HC_HELD_REFERENCES].data = first;
}
