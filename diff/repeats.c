#include "diff/repeats.h"

#include "base/reader.h"
#include "diff/index.h"
#include "diff/match.h"
#include "diff/script.h"

/* A stretch cannot match itself, so they start short. */
#define SHORTEST_STRETCH UINT64_C(2048)
#define LONGEST_STRETCH (UINT64_C(1) << 18)
/* Stretches are matched side by side, this many at a time, and then coded in turn. */
#define BATCH 64

static uint64_t stretch_size(uint64_t at, uint64_t count) {
    return hc_min(hc_min(hc_max(at / 64 * 4, SHORTEST_STRETCH), LONGEST_STRETCH), count - at);
}

typedef struct {
    uint64_t at;
    hc_route route;
    hc_alignment alignment;
    bool failed;
} stretch;

typedef struct {
    const hc_codec_context *context;
    hc_strand bases;
    hc_borrowed_segment own;
    hc_basis basis;
    hc_script script;
    hc_bases literals;
    stretch batch[BATCH];
} repeater;

static repeater *create(const hc_codec_context *context, const uint8_t *bases, uint64_t count) {
    repeater *r = calloc(1, sizeof *r);
    if (!r) return NULL;
    r->context = context;
    r->bases = (hc_strand){bases, count, false};
    hc_segment_borrow(&r->own, r->bases);
    r->basis.source = (hc_source){&r->own.segment, 1, 0};
    hc_model_reset(&r->script.model);
    return r;
}

static void destroy(repeater *r) {
    if (!r) return;
    for (size_t i = 0; i < BATCH; i++) {
        hc_route_free(&r->batch[i].route);
        hc_alignment_free(&r->batch[i].alignment);
    }
    hc_index_free(r->own.segment.index);
    hc_script_free(&r->script);
    hc_buffer_free(&r->literals.bytes);
    free(r);
}

static void match_stretch(void *user, size_t index) {
    repeater *r = user;
    stretch *s = &r->batch[index];
    hc_source before = {&r->own.segment, 1, s->at};
    hc_search search = {
        r->context->cpu, &before, {r->bases.data + s->at / 4, stretch_size(s->at, r->bases.count), false}, true};
    hc_error ignored;
    s->failed = hc_match(&search, &s->route, &s->alignment, &ignored) != HC_OK;
}

static hc_status put_stretch(repeater *r, stretch *s, hc_coder *coder, hc_error *error) {
    if (s->failed) return hc_fail_memory(error);
    hc_alignment spare = r->script.alignment;
    r->script.alignment = s->alignment;
    s->alignment = spare;
    r->basis.source.size = s->at;
    HC_TRY(hc_code_script(coder, &r->basis, &r->script, error));
    const hc_bases *literals = &r->script.alignment.literals;
    if (literals->count > HC_SCRIPT_LITERALS)
        hc_bases_copy(r->context->cpu, &r->literals, hc_bases_strand(literals), 0, literals->count);
    return hc_buffer_status(&r->literals.bytes, error);
}

static hc_status put_scripts(repeater *r, hc_buffer *scripts, hc_error *error) {
    hc_image *index;
    HC_TRY(hc_index_build(&r->own.segment, r->context->workers, &(hc_image_place){0}, &index, error));
    if (!hc_index_attach(&r->own.segment, index)) return hc_fail_memory(error);
    hc_coder coder = hc_coder_encoding(scripts);
    for (uint64_t at = 0; at < r->bases.count;) {
        size_t count = 0;
        for (; count < BATCH && at < r->bases.count; at += stretch_size(at, r->bases.count)) r->batch[count++].at = at;
        hc_workers_for(r->context->workers, count, match_stretch, r);
        for (size_t i = 0; i < count; i++) HC_TRY(put_stretch(r, &r->batch[i], &coder, error));
    }
    hc_coder_finish(&coder);
    hc_index_free(r->own.segment.index);
    r->own.segment.index = NULL;
    return hc_buffer_status(scripts, error);
}

hc_status hc_repeats_encode(const hc_codec_context *context, hc_symbols bases, hc_literal_coder code_literals,
                            const void *user, hc_buffer *out, hc_error *error) {
    repeater *r = create(context, bases.data, bases.count);
    hc_buffer scripts = {0}, coded = {0};
    unsigned codec = HC_CODEC_RAW;
    hc_status status = r ? put_scripts(r, &scripts, error) : hc_fail_memory(error);
    if (status == HC_OK && r->literals.count)
        status = code_literals(user, (hc_symbols){r->literals.bytes.data, r->literals.count, 2}, &codec, &coded, error);
    if (status == HC_OK) {
        hc_buffer_put_byte(out, (uint8_t)codec);
        hc_buffer_put_varint(out, r->literals.count);
        hc_buffer_put_sized(out, hc_buffer_bytes(&coded));
        hc_buffer_append(out, scripts.data, scripts.size);
        status = hc_buffer_status(out, error);
    }
    hc_buffer_free(&scripts);
    hc_buffer_free(&coded);
    destroy(r);
    return status;
}

static hc_status get_scripts(repeater *r, hc_bytes scripts, hc_bases *patched, uint8_t *out, hc_error *error) {
    hc_coder coder = hc_coder_decoding(scripts);
    hc_script *script = &r->script;
    uint64_t used = 0;
    for (uint64_t at = 0; at < r->bases.count; at += patched->count) {
        r->basis.source.size = at;
        HC_TRY(hc_code_script(&coder, &r->basis, script, error));
        if (script->literals > HC_SCRIPT_LITERALS) {
            if (script->literals > r->literals.count - used) return hc_fail_damaged(error, "repeats stream");
            hc_bases_copy(r->context->cpu, &script->alignment.literals, hc_bases_strand(&r->literals), used,
                          script->literals);
            used += script->literals;
        }
        HC_TRY(hc_alignment_status(&script->alignment, error));
        hc_patch(r->context->cpu, &script->alignment, patched);
        HC_TRY(hc_buffer_status(&patched->bytes, error));
        if (patched->count != stretch_size(at, r->bases.count)) return hc_fail_damaged(error, "repeats stream");
        memcpy(out + at / 4, patched->bytes.data, patched->bytes.size);
    }
    return HC_OK;
}

hc_status hc_repeats_decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, hc_buffer *out,
                            hc_error *error) {
    hc_reader reader = hc_reader_of(coded);
    unsigned codec = hc_read_byte(&reader);
    uint64_t literals = hc_read_bounded(&reader, count);
    hc_bytes coded_literals = hc_read_sized(&reader), scripts = hc_read_bytes(&reader, reader.left);
    if (reader.failed || hc_packed_size(count) > HC_CODEC_MAX_SIZE) return hc_fail_damaged(error, "repeats stream");
    out->size = 0;
    repeater *r = hc_buffer_resize(out, hc_packed_size(count)) ? create(context, out->data, count) : NULL;
    hc_bases patched = {0};
    hc_status status =
        r ? hc_decode(codec, context, coded_literals, literals, 2, &r->literals.bytes, error) : hc_fail_memory(error);
    if (status == HC_OK) {
        r->literals.count = literals;
        status = get_scripts(r, scripts, &patched, out->data, error);
    }
    hc_buffer_free(&patched.bytes);
    destroy(r);
    return status;
}

/* The meter looks at the 24 bases around each CATG: that reads the same on both strands, and is found a word at a time.
 */
#define ANCHOR_STRIDE (HC_WORD_BASES - 3)
#define FLANK 10
#define SPOT (2 * FLANK + 4)

hc_status hc_repeat_meter_start(hc_repeat_meter *meter, uint64_t bases, hc_error *error) {
    meter->bits = (unsigned)hc_clamp((int)hc_bit_width(bases) - 6, 8, 22);
    meter->seen = calloc((size_t)1 << meter->bits, sizeof *meter->seen);
    return meter->seen ? HC_OK : hc_fail_memory(error);
}

HC_INLINE uint64_t places_of(uint64_t word, uint64_t base) { return ~hc_word_mismatches(word, base * HC_EVERY_BASE); }

unsigned hc_repeat_meter_add(hc_repeat_meter *meter, hc_strand bases) {
    uint64_t spots = 1, repeated = 0;
    for (uint64_t at = FLANK; at + HC_WORD_BASES + FLANK <= bases.count; at += ANCHOR_STRIDE) {
        uint64_t word = hc_packed_word(bases.data, at);
        uint64_t anchors =
            places_of(word, 1) & places_of(word, 0) >> 2 & places_of(word, 3) >> 4 & places_of(word, 2) >> 6;
        for (anchors &= HC_EVERY_BASE; anchors; anchors &= anchors - 1, spots++) {
            uint64_t spot = hc_packed_word(bases.data, at + hc_lowest_bit(anchors) / 2 - FLANK) << (64 - 2 * SPOT);
            uint64_t hash =
                hc_min(spot >> (64 - 2 * SPOT), hc_word_reverse_complement(spot) & hc_low_bits(2 * (uint64_t)SPOT)) *
                UINT64_C(0x9E3779B97F4A7C15);
            uint32_t *slot = &meter->seen[hash >> (64 - meter->bits)], check = (uint32_t)(hash >> 10) | 1;
            repeated += *slot == check;
            *slot = check;
        }
    }
    return (unsigned)(100 * repeated / spots);
}
