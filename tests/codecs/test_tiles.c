/* The tiles codec: any stretch decodes alone, from few bytes, on any thread, and damage is safe. */
#include <malloc.h>

#include "codecs/codec.h"
#include "codecs/tiles/tiles.h"
#include "tests/support.h"

#define TILE ((uint64_t)HC_TILE_BASES)

static void add_noise(test_rng *rng, hc_bases *out, uint64_t count) {
    while (count--) hc_bases_put(out, rng_next(rng), 1);
}

/* Of 16 codons alone, so that it holds 4 bits in 3 bases. */
static void add_gene(test_rng *rng, hc_bases *out, uint64_t codons) {
    bool reversed = rng_below(rng, 2);
    while (codons--) {
        uint64_t codon = (rng_below(rng, 16) * 23 + 5) % 64;
        hc_bases_put(out, reversed ? hc_word_reverse_complement(codon) >> 58 : codon, 3);
    }
}

/* From either strand of what is there, with an edit in every `rate` bases. */
static void add_repeat(test_rng *rng, hc_bases *out, uint64_t count, size_t rate) {
    uint64_t had = out->count, from = rng_below(rng, had - hc_min(count, had));
    bool reversed = rng_below(rng, 2);
    for (uint64_t at = from; at < hc_min(from + count, had); at++) {
        size_t edit = rng_below(rng, 8 * rate);
        if (edit == 0) add_noise(rng, out, 1 + rng_below(rng, 5));
        if (edit == 1) continue;
        hc_bases_put(
            out, hc_strand_base((hc_strand){out->bytes.data, had, reversed}, at) ^ (edit < 8 ? 1 + edit % 3 : 0), 1);
    }
}

static void add_tandem(test_rng *rng, hc_bases *out, uint64_t period, uint64_t count) {
    add_noise(rng, out, period);
    while (count--) hc_bases_put(out, hc_packed_base(out->bytes.data, out->count - period), 1);
}

static hc_bases make_genome(test_rng *rng, uint64_t count) {
    hc_bases all = {0}, cut = {0};
    while (all.count < count) {
        size_t kind = rng_below(rng, 8);
        if (kind < 3) add_gene(rng, &all, 50 + rng_below(rng, 500));
        if (kind == 3) add_noise(rng, &all, rng_below(rng, 1000));
        if (kind == 4) add_tandem(rng, &all, 1 + rng_below(rng, 200), rng_below(rng, 2000));
        if (kind > 4) add_repeat(rng, &all, rng_below(rng, 3000), 8 + rng_below(rng, kind == 5 ? 2000 : 30));
    }
    hc_bases_copy(HC_CPU_PORTABLE, &cut, hc_bases_strand(&all), 0, count);
    hc_buffer_free(&all.bytes);
    return cut;
}

/* Coded bases, and a source of them that keeps account. */
typedef struct {
    hc_bases bases;
    hc_buffer coded;
    _Atomic size_t calls, bytes;
    size_t failing_call; /* from 1 */
} sample;

static hc_status read_sample(void *user, uint64_t offset, size_t size, uint8_t *out, hc_error *error) {
    sample *s = user;
    if (offset > s->coded.size || size > s->coded.size - offset) abort();
    if (++s->calls == s->failing_call) return hc_fail(error, HC_ERR_IO, "the disk is gone");
    s->bytes += size;
    memcpy(out, s->coded.data + offset, size);
    return HC_OK;
}

static hc_status open_sample(sample *s, hc_cpu cpu, hc_tiles **tiles, hc_error *error) {
    return hc_tiles_open(tiles, cpu, (hc_coded_source){read_sample, s, s->coded.size}, s->bases.count, error);
}

/* The encoder gets the bases with no slack after them, and they must come back. */
static void encode_sample(sample *s, const hc_codec_context *context) {
    hc_error error;
    hc_buffer back = {0};
    uint8_t *exact = malloc(hc_max(s->bases.bytes.size, 1));
    assert_true(exact);
    if (s->bases.count) memcpy(exact, s->bases.bytes.data, s->bases.bytes.size);
    assert_ok(hc_encode(HC_CODEC_TILES, context, (hc_symbols){exact, s->bases.count, 2}, &s->coded, &error));
    assert_ok(hc_decode(HC_CODEC_TILES, context, hc_buffer_bytes(&s->coded), s->bases.count, 2, &back, &error));
    assert_bytes_equal(hc_buffer_bytes(&back), hc_buffer_bytes(&s->bases.bytes));
    hc_buffer_free(&back);
    free(exact);
}

static void encode_quickly(sample *s) { encode_sample(s, &(hc_codec_context){.cpu = hc_cpu_detect()}); }

static void free_sample(sample *s) {
    hc_buffer_free(&s->bases.bytes);
    hc_buffer_free(&s->coded);
}

/* Whether a random stretch is appended as it should be, after a few bases that stay. */
static bool stretch_is_right(const sample *s, hc_tiles *tiles, test_rng *rng) {
    uint64_t start = rng_below(rng, s->bases.count + 1), before = rng_below(rng, 7);
    uint64_t count = hc_min(rng_below(rng, (size_t)1 << rng_below(rng, 21)), s->bases.count - start);
    hc_bases got = {0}, wanted = {0};
    hc_error error;
    hc_bases_put(&got, UINT64_MAX, (unsigned)before);
    hc_bases_put(&wanted, UINT64_MAX, (unsigned)before);
    hc_bases_copy(HC_CPU_PORTABLE, &wanted, hc_bases_strand(&s->bases), start, count);
    bool right = hc_tiles_read(tiles, start, count, &got, &error) == HC_OK && got.count == wanted.count &&
                 hc_bytes_equal(hc_buffer_bytes(&got.bytes), hc_buffer_bytes(&wanted.bytes));
    hc_buffer_free(&got.bytes);
    hc_buffer_free(&wanted.bytes);
    return right;
}

static void any_stretch_equals_that_of_the_whole(void **state) {
    (void)state;
    static const uint64_t counts[] = {0,    1,     99,       100,  333,      4095,         4096,
                                      4097, 20001, TILE - 1, TILE, TILE + 1, 11 * TILE + 7};
    test_rng rng = {1};
    for (size_t i = 0; i < HC_COUNT_OF(counts); i++) {
        sample s = {.bases = make_genome(&rng, counts[i])};
        encode_quickly(&s);
        for (int round = 0; round < 8; round++) {
            hc_tiles *tiles;
            hc_error error;
            assert_ok(open_sample(&s, round % 2 ? hc_cpu_detect() : HC_CPU_PORTABLE, &tiles, &error));
            for (int read = 0; read < 8; read++) assert_true(stretch_is_right(&s, tiles, &rng));
            assert_int_equal(hc_tiles_read(tiles, counts[i], 1, &(hc_bases){0}, &error), HC_ERR_ARGUMENT);
            assert_int_equal(hc_tiles_read(tiles, 1, UINT64_MAX, &(hc_bases){0}, &error), HC_ERR_ARGUMENT);
            hc_tiles_close(tiles);
        }
        free_sample(&s);
    }
}

static void every_short_length_comes_back_and_never_grows(void **state) {
    (void)state;
    test_rng rng = {2};
    for (uint64_t count = 1; count < 700; count++) {
        sample s = {0};
        if (count % 3) s.bases = make_genome(&rng, count);
        if (count % 3 == 0) add_tandem(&rng, &s.bases, 1 + count / 8, count);
        encode_quickly(&s);
        assert_true(s.coded.size <= hc_packed_size(s.bases.count));
        free_sample(&s);
    }
}

static void bytes_depend_on_neither_cpu_nor_threads(void **state) {
    (void)state;
    test_rng rng = {3};
    sample first = {.bases = make_genome(&rng, 2500003)};
    encode_sample(&first, &(hc_codec_context){.cpu = HC_CPU_PORTABLE});
    for (unsigned threads = 1; threads <= 4; threads += 3) {
        hc_workers *workers = hc_workers_create(threads);
        sample again = {.bases = first.bases};
        encode_sample(&again, &(hc_codec_context){.cpu = hc_cpu_detect(), .workers = workers});
        assert_bytes_equal(hc_buffer_bytes(&again.coded), hc_buffer_bytes(&first.coded));
        hc_buffer_free(&again.coded);
        hc_workers_free(workers);
    }
    free_sample(&first);
}

static void bytes_do_not_depend_on_what_fresh_memory_holds(void **state) {
    (void)state;
#ifdef M_PERTURB
    test_rng rng = {9};
    for (int round = 0; round < 300; round++) {
        /* A copy with a gap so near the end that a look ahead from there leaves the bases. */
        sample first = {0}, unit = {0};
        add_noise(&rng, &unit.bases, 5000);
        hc_bases_copy(HC_CPU_PORTABLE, &first.bases, hc_bases_strand(&unit.bases), 0, 5000);
        hc_bases_copy(HC_CPU_PORTABLE, &first.bases, hc_bases_strand(&unit.bases), 0, 1000);
        hc_bases_copy(HC_CPU_PORTABLE, &first.bases, hc_bases_strand(&unit.bases), 1001, 7 + rng_below(&rng, 6));
        free_sample(&unit);
        sample again = {.bases = first.bases};
        (void)mallopt(M_PERTURB, 0x1B);
        encode_quickly(&first);
        (void)mallopt(M_PERTURB, 0xFF);
        encode_quickly(&again);
        (void)mallopt(M_PERTURB, 0);
        assert_bytes_equal(hc_buffer_bytes(&again.coded), hc_buffer_bytes(&first.coded));
        hc_buffer_free(&again.coded);
        free_sample(&first);
    }
#else
    skip();
#endif
}

static void sizes_come_near_what_the_bases_hold(void **state) {
    (void)state;
    test_rng rng = {4};
    sample noise = {0}, genes = {0}, family = {0}, tandem = {0}, poor = {0};
    add_noise(&rng, &noise.bases, 200000);
    while (genes.bases.count < 200000) add_gene(&rng, &genes.bases, 400);
    add_noise(&rng, &family.bases, 20000);
    while (family.bases.count < 200000) add_repeat(&rng, &family.bases, 5000, 500);
    add_tandem(&rng, &tandem.bases, 171, 200000);
    /* Enough for the highest order, and of A and T alone. */
    while (poor.bases.count < 8400000) hc_bases_put(&poor.bases, (rng_next(&rng) & HC_EVERY_BASE) * 3, HC_WORD_BASES);

    sample *samples[] = {&noise, &genes, &family, &tandem, &poor};
    static const uint64_t most_bits_in_100_bases[] = {200, 145, 35, 20, 104};
    for (size_t i = 0; i < HC_COUNT_OF(samples); i++) {
        encode_quickly(samples[i]);
        assert_in_range(800 * samples[i]->coded.size / samples[i]->bases.count, 0, most_bits_in_100_bases[i]);
        free_sample(samples[i]);
    }
}

static void a_tile_reads_little_and_sources_are_kept(void **state) {
    (void)state;
    test_rng rng = {5};
    sample s = {0};
    while (s.bases.count < 30 * TILE) add_gene(&rng, &s.bases, 300);
    add_repeat(&rng, &s.bases, 3000, 100);
    encode_quickly(&s);

    hc_tiles *tiles;
    hc_bases out = {0};
    hc_error error;
    assert_ok(open_sample(&s, hc_cpu_detect(), &tiles, &error));
    assert_in_range(s.calls, 1, 2);
    size_t bytes[2];
    for (size_t i = 0; i < 2; i++) {
        size_t before = s.bytes;
        assert_ok(hc_tiles_read(tiles, s.bases.count - 10, 10, &out, &error));
        bytes[i] = s.bytes - before;
    }
    assert_true(s.bytes < s.coded.size / 20 && bytes[1] < bytes[0]);
    hc_tiles_close(tiles);
    hc_buffer_free(&out.bytes);
    free_sample(&s);
}

typedef struct {
    sample *s;
    hc_tiles *tiles;
    _Atomic size_t right;
} crowd;

static void read_in_a_crowd(void *user, size_t index) {
    crowd *c = user;
    c->right += stretch_is_right(c->s, c->tiles, &(test_rng){index});
}

static void many_threads_read_at_once(void **state) {
    (void)state;
    test_rng rng = {6};
    sample s = {.bases = make_genome(&rng, 12 * TILE)};
    hc_workers *workers = hc_workers_create(4);
    encode_quickly(&s);
    for (int round = 0; round < 10; round++) {
        crowd c = {.s = &s};
        hc_error error;
        assert_ok(open_sample(&s, hc_cpu_detect(), &c.tiles, &error));
        hc_workers_for(workers, 32, read_in_a_crowd, &c);
        assert_int_equal(c.right, 32);
        hc_tiles_close(c.tiles);
    }
    hc_workers_free(workers);
    free_sample(&s);
}

static void a_failed_read_is_reported_and_can_be_tried_again(void **state) {
    (void)state;
    test_rng rng = {7};
    sample s = {.bases = make_genome(&rng, 4 * TILE)};
    encode_quickly(&s);
    hc_status status = HC_ERR_IO;
    for (s.failing_call = 1; status != HC_OK; s.failing_call++) {
        hc_tiles *tiles;
        hc_bases out = {0};
        hc_error error;
        s.calls = 0;
        status = open_sample(&s, hc_cpu_detect(), &tiles, &error);
        if (status == HC_OK) status = hc_tiles_read(tiles, 3 * TILE, TILE, &out, &error);
        assert_int_equal(status, s.calls == s.failing_call ? HC_ERR_IO : HC_OK);
        hc_bases_clear(&out);
        s.calls = s.failing_call;
        if (tiles) assert_ok(hc_tiles_read(tiles, 0, s.bases.count, &out, &error));
        if (tiles) assert_bytes_equal(hc_buffer_bytes(&out.bytes), hc_buffer_bytes(&s.bases.bytes));
        hc_tiles_close(tiles);
        hc_buffer_free(&out.bytes);
    }
    assert_true(s.failing_call > 4);
    free_sample(&s);
}

/* Most of it falls near the start, where the head and the scripts are. */
static void damage(test_rng *rng, hc_buffer *coded) {
    size_t at = rng_below(rng, hc_min(coded->size, (size_t)4 << rng_below(rng, 16))), kind = rng_below(rng, 6);
    size_t length = hc_min(1 + rng_below(rng, 40), coded->size - at);
    if (kind < 3) coded->data[at] ^= (uint8_t)(1U << rng_below(rng, 8));
    if (kind == 3) memset(coded->data + at, rng_below(rng, 2) ? 0 : 255, length);
    for (size_t i = 0; kind == 4 && i < length; i++) coded->data[at + i] = (uint8_t)rng_next(rng);
    if (kind == 5) coded->size = rng_below(rng, 2) ? at : coded->size - length;
}

static void damage_is_safe_alike_on_any_cpu_and_caught_in_long_streams(void **state) {
    (void)state;
    static const uint64_t counts[] = {700, 25001, 2 * TILE};
    test_rng rng = {8};
    for (size_t i = 0; i < HC_COUNT_OF(counts); i++) {
        sample s = {.bases = make_genome(&rng, counts[i])};
        encode_quickly(&s);
        hc_buffer coded = {0}, out[2] = {{0}, {0}};
        for (int round = 0; round < 1000; round++) {
            coded.size = 0;
            hc_buffer_append(&coded, s.coded.data, s.coded.size);
            damage(&rng, &coded);
            hc_status status[2];
            hc_error error;
            for (size_t j = 0; j < 2; j++)
                status[j] = hc_decode(HC_CODEC_TILES, &(hc_codec_context){.cpu = j ? hc_cpu_detect() : HC_CPU_PORTABLE},
                                      hc_buffer_bytes(&coded), counts[i], 2, &out[j], &error);
            assert_true(status[0] == status[1] && (status[0] == HC_OK || status[0] == HC_ERR_DAMAGED));
            assert_bytes_equal(hc_buffer_bytes(&out[0]), hc_buffer_bytes(&out[1]));
            /* The head's size and first byte say whether there are checks at all. */
            if (status[0] == HC_OK && counts[i] >= TILE && coded.size > 3 && memcmp(coded.data, s.coded.data, 3) == 0)
                assert_bytes_equal(hc_buffer_bytes(&out[0]), hc_buffer_bytes(&s.bases.bytes));
        }
        hc_buffer_free(&coded);
        hc_buffer_free(&out[0]);
        hc_buffer_free(&out[1]);
        free_sample(&s);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(any_stretch_equals_that_of_the_whole),
                                       cmocka_unit_test(every_short_length_comes_back_and_never_grows),
                                       cmocka_unit_test(bytes_depend_on_neither_cpu_nor_threads),
                                       cmocka_unit_test(bytes_do_not_depend_on_what_fresh_memory_holds),
                                       cmocka_unit_test(sizes_come_near_what_the_bases_hold),
                                       cmocka_unit_test(a_tile_reads_little_and_sources_are_kept),
                                       cmocka_unit_test(many_threads_read_at_once),
                                       cmocka_unit_test(a_failed_read_is_reported_and_can_be_tried_again),
                                       cmocka_unit_test(damage_is_safe_alike_on_any_cpu_and_caught_in_long_streams)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
