#include "ops/screen.h"

#include "item/decoder.h"
#include "lane/lane.h"
#include "ops/check.h"

/* A family keeps each lane that it has opened, so it is renewed after this many. */
#define MOST_OPENED 32

hc_status hc_screen_next(hc_screen *s, hc_item *item, hc_error *error) {
    if (!s->cohorts.count) HC_PUSH(&s->cohorts, 0);
    if (s->cohorts.failed) return hc_fail_memory(error);
    HC_TRY(hc_shelf_leans(s->file, s->cohorts.count, true, item, &s->leans, error));
    bool sound = item->id <= HC_MOST_ITEMS && s->cohorts.at[item->reference] == item->reference;
    for (size_t i = 0; i < s->leans.count; i++) sound &= s->cohorts.at[s->leans.at[i]] == item->reference;
    HC_PUSH(&s->cohorts, (uint32_t)(item->kind == HC_KIND_REFERENCE ? item->id : item->reference));
    if (s->cohorts.failed) return hc_fail_memory(error);
    return sound ? HC_OK : hc_fail_damaged(error, "catalogue");
}

static hc_status screen_body(hc_decoder *decoder, bool *known, hc_error *error) {
    const hc_manifest *manifest = &decoder->manifest;
    for (size_t i = 0; i < manifest->slabs.count; i++) *known &= hc_codec_by_id(manifest->slabs.at[i].codec) != NULL;
    for (size_t i = 0; i < manifest->blocks.count; i++) {
        hc_block *block;
        HC_TRY(hc_decoder_outline(decoder, i, HC_OUTLINE_DESCRIPTOR, &block, error));
        if (block->descriptor.placement == HC_PLACED_LANE && !hc_item_has_lane(&decoder->item))
            return hc_fail_damaged(error, "block");
        for (const hc_stream_entry *s = block->descriptor.streams; s < block->descriptor.streams + HC_STREAM_COUNT; s++)
            *known &= !s->present || s->codec == HC_CODEC_MODEL || hc_codec_by_id(s->codec);
    }
    return HC_OK;
}

/* One of several slabs is rare enough to be decoded. */
static hc_status screen_part(hc_store *file, const hc_item *item, bool *known, hc_error *error) {
    uint8_t codec;
    HC_TRY(hc_shelf_read_into(file, item->id, hc_item_body_size(item), 1, &codec, error));
    *known &= item->pooled <= HC_PART_SLAB && hc_codec_by_id(codec);
    return HC_OK;
}

/* A joined lane is one stream, which cannot be read beyond its start without decoding its donors. */
static hc_status screen_joined(const hc_screen *s, const hc_item *item, hc_error *error) {
    hc_schooling schooling;
    HC_TRY(hc_read_schooling(s->file, item, &schooling, error));
    bool lacks_teacher = schooling.taught && s->leans.count <= item->donors;
    return lacks_teacher || item->manifest_size ? hc_fail_damaged(error, "lane") : HC_OK;
}

static hc_status screen_head(hc_screen *s, const hc_item *item, hc_error *error) {
    hc_lane *lane;
    if (!s->family || s->family->id != item->reference || s->opened == MOST_OPENED) {
        hc_family_drop(s->family);
        s->family = NULL;
        s->opened = 0;
        HC_TRY(hc_family_create(s->file, item->reference, &s->family, error));
    }
    s->opened++;
    return hc_lane_of(s->family, item->id, &lane, error);
}

/* Decoding names the codec that is not known. */
hc_status hc_screen_object(hc_screen *s, const hc_item *item, hc_error *error) {
    hc_decoder *decoder;
    bool known = true;
    HC_TRY(hc_shelf_copy(s->file, item, "checking", hc_hasher_sink(NULL), error));
    HC_TRY(hc_decoder_open(&decoder, s->file, item, NULL, HC_DECODE_STORED, error));
    hc_status status = screen_body(decoder, &known, error);
    hc_decoder_close(decoder);
    HC_TRY(status);
    if (item->part_size) HC_TRY(screen_part(s->file, item, &known, error));
    if (hc_item_has_lane(item)) HC_TRY(item->joined ? screen_joined(s, item, error) : screen_head(s, item, error));
    return known ? HC_OK : hc_check_item(s->file, item, "checking", error);
}

void hc_screen_free(hc_screen *s) {
    hc_family_drop(s->family);
    HC_ARRAY_FREE(&s->cohorts);
    HC_ARRAY_FREE(&s->leans);
}
