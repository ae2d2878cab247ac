/* Matching, coding and patching, over a cohort that grows as one of format 1 did. */
#include "diff/index.h"
#include "diff/match.h"
#include "format1/share.h"
#include "tests/support.h"

#define MOST_SEGMENTS 80

typedef struct {
    hc_segment segments[MOST_SEGMENTS];
    hc_basis basis;
    uint64_t time;
    hc_route route;
    hc_script encoded, decoded;
} cohort;

static void add_segment(cohort *c, const hc_sequence *sequence) {
    hc_source *source = &c->basis.source;
    hc_segment *segment = &c->segments[source->count++];
    hc_image_place nowhere = {0};
    hc_segment_builder builder;
    hc_image *index;
    hc_error error;
    assert_ok(hc_segment_begin(&builder, HC_CPU_PORTABLE, source->size, &nowhere, &error));
    hc_segment_add(&builder, sequence);
    assert_ok(hc_segment_finish(&builder, segment, &error));
    assert_ok(hc_index_build(segment, NULL, &nowhere, &index, &error));
    assert_true(hc_index_attach(segment, index));
    source->size = segment->end;
}

static cohort *start_cohort(const hc_sequence *reference) {
    cohort *c = calloc(1, sizeof *c);
    c->basis.source.segments = c->segments;
    hc_model_reset(&c->basis.model);
    add_segment(c, reference);
    return c;
}

static void end_cohort(cohort *c) {
    for (size_t i = 0; i < c->basis.source.count; i++) hc_segment_free(&c->segments[i]);
    hc_image_free(c->basis.panel.image);
    hc_route_free(&c->route);
    hc_script_free(&c->encoded);
    hc_script_free(&c->decoded);
    free(c);
}

static hc_status code_all(hc_coder coder, const cohort *c, hc_script *script, hc_sequence *sequence) {
    hc_error error;
    script->model = c->basis.model;
    HC_TRY(hc_code_script(&coder, &c->basis, script, &error));
    if (coder.decoding) {
        const hc_bases *literals = &c->encoded.alignment.literals;
        if (script->literals > HC_SCRIPT_LITERALS)
            hc_bases_copy(HC_CPU_PORTABLE, &script->alignment.literals, hc_bases_strand(literals), 0, literals->count);
        if (script->literals != script->alignment.literals.count) return HC_ERR_DAMAGED;
        hc_patch(hc_cpu_detect(), &script->alignment, &sequence->symbols);
    }
    script->toggles.count = 0;
    HC_TRY(hc_foresee_case(script, &error));
    HC_TRY(hc_code_case(&coder, script, sequence, &error));
    if (!coder.decoding && !sequence->holes.count) HC_PUSH(&sequence->holes, (hc_hole){0, 1, 'N'});
    HC_TRY(hc_code_holes(&coder, script, true, sequence, &error));
    hc_coder_finish(&coder);
    return HC_OK;
}

#define ARRAY_BYTES(array) ((hc_bytes){(const uint8_t *)(array).at, (array).count * sizeof *(array).at})

static void pool_long_literals(hc_alignment *alignment) {
    for (size_t i = 0; i < alignment->pieces.count; i++) {
        hc_piece *piece = &alignment->pieces.at[i];
        piece->pooled = piece->literal && piece->length >= 100;
    }
}

/* Checks that the sample comes back and that damage is safe, and returns its size. */
static size_t round_trip(cohort *c, hc_sequence *sample, bool thorough, test_rng *rng) {
    hc_search search = {hc_cpu_detect(), &c->basis.source, hc_bases_strand(&sample->symbols), thorough};
    hc_buffer coded = {0};
    hc_sequence back = {0};
    hc_error error;
    assert_ok(hc_match(&search, &c->route, &c->encoded.alignment, &error));
    pool_long_literals(&c->encoded.alignment);
    assert_ok(code_all(hc_coder_encoding(&coded), c, &c->encoded, sample));
    assert_ok(code_all(hc_coder_decoding(hc_buffer_bytes(&coded)), c, &c->decoded, &back));
    assert_int_equal(back.symbols.count, sample->symbols.count);
    assert_bytes_equal(hc_buffer_bytes(&back.symbols.bytes), hc_buffer_bytes(&sample->symbols.bytes));
    assert_bytes_equal(ARRAY_BYTES(back.toggles), ARRAY_BYTES(sample->toggles));
    assert_bytes_equal(ARRAY_BYTES(back.holes), ARRAY_BYTES(sample->holes));
    assert_memory_equal(&c->encoded.model, &c->decoded.model, sizeof(hc_model));
    assert_int_equal(c->encoded.novelty, c->decoded.novelty);

    size_t size = coded.size;
    coded.data[rng_below(rng, size)] ^= 16;
    hc_sequence_clear(&back);
    hc_status status = code_all(hc_coder_decoding(hc_buffer_bytes(&coded)), c, &c->decoded, &back);
    assert_true(status == HC_OK || status == HC_ERR_DAMAGED);
    hc_sequence_free(&back);
    hc_buffer_free(&coded);
    return size;
}

static void join(cohort *c, const hc_sequence *sample) {
    hc_share share = {.pool_start = c->basis.source.size};
    hc_image *panel;
    hc_error error;
    assert_ok(hc_share_add(&share, HC_CPU_PORTABLE, &c->encoded, sample, &error));
    if (share.pooled.symbols.count) add_segment(c, &share.pooled);
    assert_ok(hc_panel_join(&c->basis.panel, &share.lane, &(hc_image_place){0}, &panel, &error));
    hc_image_free(c->basis.panel.image);
    c->basis.panel = (hc_panel_view){panel, hc_panel_lanes(++c->time)};
    assert_true(hc_panel_model(&c->basis.panel, &c->basis.model));
    hc_share_free(&share);
}

/* With `repeats`, also tandem repeats, case and gaps. */
static void add_bases(test_rng *rng, hc_sequence *out, size_t count, bool repeats) {
    for (uint64_t end = out->symbols.count + count; out->symbols.count < end;) {
        uint64_t word = rng_next(rng);
        unsigned unit = 1 + (unsigned)rng_below(rng, 6);
        for (size_t copies = repeats && rng_below(rng, 20) == 0 ? rng_below(rng, 15) : 1; copies; copies--)
            hc_bases_put(&out->symbols, word, unit);
        if (!repeats || out->symbols.count >= end) continue;
        if (rng_below(rng, 80) == 0) hc_set_case(&out->toggles, out->symbols.count, word & 1);
        if (rng_below(rng, 900) == 0) HC_PUSH(&out->holes, (hc_hole){out->symbols.count, unit * unit, 'N'});
    }
}

static void add_copy(hc_sequence *out, const hc_sequence *from, uint64_t at, uint64_t count, bool reversed) {
    hc_strand strand = {from->symbols.bytes.data, from->symbols.count, reversed};
    if (!reversed) hc_sequence_copy_marks(out, out->symbols.count, from, at, at + count);
    hc_bases_copy(HC_CPU_PORTABLE, &out->symbols, strand, at, count);
}

static hc_sequence descend(test_rng *rng, const hc_sequence *parent, size_t spacing) {
    hc_sequence child = {0};
    uint64_t size = parent->symbols.count;
    bool reversed = rng_below(rng, 4) == 0;
    for (uint64_t at = 0; at < size && child.symbols.count < 30000;) {
        uint64_t count = hc_min(rng_below(rng, spacing) + 1, size - at), kind = rng_below(rng, 100);
        add_copy(&child, parent, at, count, reversed);
        add_bases(rng, &child, kind < 80 ? 1 : kind < 83 ? rng_below(rng, 400) : 0, false);
        at += count + (kind < 90 ? rng_below(rng, 7) : kind < 92 ? rng_below(rng, 400) : 1);
        if (kind == 98) add_copy(&child, parent, rng_below(rng, size / 2), rng_below(rng, size / 20), !reversed);
    }
    return child;
}

static void descendants_come_back_as_pool_and_panel_grow(void **state) {
    (void)state;
    static const size_t spacings[] = {40, 300, 3000};
    for (uint64_t seed = 0; seed < HC_COUNT_OF(spacings); seed++) {
        test_rng rng = {seed};
        hc_sequence genomes[MOST_SEGMENTS - 5] = {0};
        add_bases(&rng, &genomes[0], 12000, true);
        cohort *c = start_cohort(&genomes[0]);
        for (size_t i = 1; i < HC_COUNT_OF(genomes); i++) {
            genomes[i] = descend(&rng, &genomes[rng_below(&rng, i)], spacings[seed]);
            (void)round_trip(c, &genomes[i], i % 5, &rng);
            join(c, &genomes[i]);
        }
        for (size_t i = 0; i < HC_COUNT_OF(genomes); i++) hc_sequence_free(&genomes[i]);
        end_cohort(c);
    }
}

static void a_variant_is_the_same_on_either_strand_and_is_paid_for_once(void **state) {
    (void)state;
    test_rng rng = {9};
    hc_sequence reference = {0}, sample = {0}, turned = {0};
    add_bases(&rng, &reference, 50000, false);
    for (uint64_t at = 0; at < 50000; at += 500) {
        add_copy(&sample, &reference, at, 500 - rng_below(&rng, 3), false);
        if (at < 49000) hc_bases_put(&sample.symbols, rng_next(&rng), (unsigned)rng_below(&rng, 3));
    }
    add_copy(&turned, &sample, 0, sample.symbols.count, true);
    cohort *c = start_cohort(&reference);
    assert_true(round_trip(c, &sample, true, &rng) > 120);
    join(c, &sample);
    assert_true(round_trip(c, &turned, true, &rng) < 20);
    assert_int_equal(c->encoded.novelty, 0);
    end_cohort(c);
    hc_sequence_free(&reference);
    hc_sequence_free(&sample);
    hc_sequence_free(&turned);
}

static void the_index_finds_every_stretch_of_k_plus_step_bases(void **state) {
    (void)state;
    test_rng rng = {3};
    hc_sequence reference = {0};
    add_bases(&rng, &reference, 400000, false);
    cohort *c = start_cohort(&reference);
    const hc_index *index = c->segments->index;
    hc_strand bases = hc_bases_strand(&reference.symbols);
    for (uint64_t at = 0, hits[HC_INDEX_HITS]; at + 100 < bases.count; at += 101 * (uint64_t)index->shape.step) {
        assert_true(hc_index_screen(index, bases, at, 1));
        assert_true(hc_index_screen(index, hc_strand_flipped(bases), bases.count - at - index->shape.k, 1));
        unsigned count = hc_index_find(index, bases, at, UINT64_MAX, hits);
        while (count && hits[count - 1] != at) count--;
        assert_true(count);
    }
    end_cohort(c);
    hc_sequence_free(&reference);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(descendants_come_back_as_pool_and_panel_grow),
                                       cmocka_unit_test(a_variant_is_the_same_on_either_strand_and_is_paid_for_once),
                                       cmocka_unit_test(the_index_finds_every_stretch_of_k_plus_step_bases)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
