/* What must hold for every codec of the table. */
#include "codecs/codec.h"
#include "tests/support.h"

/* Noise, runs and repeats of what came before. */
static hc_symbols make_symbols(test_rng *rng, hc_buffer *out, uint64_t count, unsigned bits) {
    size_t size = hc_symbols_size(count, bits);
    out->size = 0;
    while (out->size < size) {
        size_t kind = rng_below(rng, 3), length = 1 + rng_below(rng, 300), from = rng_below(rng, out->size);
        uint8_t byte = (uint8_t)rng_next(rng);
        for (size_t i = 0; i < length; i++)
            hc_buffer_put_byte(out, kind == 0 && out->size ? out->data[from + i]
                                    : kind == 1            ? byte
                                                           : (uint8_t)rng_next(rng));
    }
    if (count * bits % 8) out->data[size - 1] &= (uint8_t)hc_low_bits(count * bits % 8);
    return (hc_symbols){out->data, count, bits};
}

static void check_codec(const hc_codec *codec, hc_workers *workers, test_rng *rng, uint64_t count, unsigned bits) {
    hc_codec_context plain = {.cpu = HC_CPU_PORTABLE}, quick = {.cpu = hc_cpu_detect(), .workers = workers};
    hc_buffer input = {0}, first = {0}, second = {0}, back = {0};
    hc_error error;
    hc_symbols symbols = make_symbols(rng, &input, count, bits);
    assert_ok(hc_encode(codec->id, &plain, symbols, &first, &error));
    assert_ok(hc_encode(codec->id, &quick, symbols, &second, &error));
    if (!hc_bytes_equal(hc_buffer_bytes(&first), hc_buffer_bytes(&second)))
        fail_msg("%s depends on the CPU", codec->name);
    assert_ok(hc_decode(codec->id, count % 2 ? &plain : &quick, hc_buffer_bytes(&first), count, bits, &back, &error));
    if (!hc_bytes_equal(hc_buffer_bytes(&back), (hc_bytes){input.data, hc_symbols_size(count, bits)}))
        fail_msg("%s changes %zu symbols of %u bits", codec->name, (size_t)count, bits);

    for (int round = 0; round < 4 && first.size && count < 10000; round++) {
        first.data[rng_below(rng, first.size)] ^= (uint8_t)(1U << rng_below(rng, 8));
        hc_bytes damaged = {first.data, round % 2 ? rng_below(rng, first.size) : first.size};
        hc_status status = hc_decode(codec->id, &quick, damaged, count, bits, &back, &error);
        assert_true(status == HC_OK || status == HC_ERR_DAMAGED);
    }
    hc_buffer *buffers[] = {&input, &first, &second, &back};
    for (size_t i = 0; i < HC_COUNT_OF(buffers); i++) hc_buffer_free(buffers[i]);
}

static void symbols_come_back_the_same_on_any_cpu_and_damage_is_safe(void **state) {
    (void)state;
    static const uint64_t counts[] = {0, 1, 2, 3, 5, 31, 256, 1001, 4096, 30001};
    hc_workers *workers = hc_workers_create(3);
    test_rng rng = {1};
    for (unsigned id = 0; id <= UINT8_MAX; id++) {
        const hc_codec *codec = hc_codec_by_id(id);
        for (unsigned bits = 2; codec && bits <= 8; bits *= 2)
            for (size_t i = 0; codec->widths & bits && i < HC_COUNT_OF(counts); i++)
                check_codec(codec, workers, &rng, counts[i], bits);
    }
    check_codec(hc_codec_by_id(HC_CODEC_BWT), workers, &rng, 9000001, 2); /* several chunks, and many anchors */
    hc_workers_free(workers);
}

static void an_unknown_codec_is_refused_by_its_number(void **state) {
    (void)state;
    hc_buffer out = {0};
    hc_error error;
    assert_int_equal(hc_decode(200, &(hc_codec_context){0}, hc_text_bytes("x"), 1, 8, &out, &error),
                     HC_ERR_UNSUPPORTED);
    assert_non_null(strstr(error.message, "200"));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(symbols_come_back_the_same_on_any_cpu_and_damage_is_safe),
                                       cmocka_unit_test(an_unknown_codec_is_refused_by_its_number)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
