#include "ops/reference.h"

#include "ops/cache.h"
#include "ops/decoder.h"

#define PRIMER_SIZE 1024
/* Leaves the rest of the source to the pool. */
#define MOST_BASES (HC_MAX_SOURCE_SIZE / 4 * 3)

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

hc_status hc_reference_keep(hc_reference_builder *builder, hc_item *item, hc_error *error) {
    hc_segment segment;
    item->chain = builder->chain;
    item->pooled = builder->segment.end;
    HC_TRY(finish(builder, &segment, error));
    hc_segment_free(&segment);
    return HC_OK;
}

void hc_reference_abandon(hc_reference_builder *builder) { hc_segment_abandon(&builder->segment); }

hc_status hc_reference_rebuild(hc_store *store, const hc_item *item, unsigned flags, hc_segment *segment,
                               hc_error *error) {
    hc_reference_builder builder = {0};
    hc_decoder *decoder;
    HC_TRY(hc_decoder_open(&decoder, store, item, NULL, flags | HC_DECODE_STORED, error));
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
