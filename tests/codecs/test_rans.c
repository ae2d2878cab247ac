/* Streams that some releases of htscodecs write and then misread. */
#include <stdint.h>

#include <htscodecs/rANS_static4x16.h>

#include "codecs/table.h"
#include "tests/support.h"

static void check_round_trip(const hc_buffer *text) {
    hc_codec_context context = {0};
    hc_buffer coded = {0}, back = {0};
    hc_error error;
    assert_true(hc_buffer_resize(&back, text->size));
    assert_ok(hc_codec_rans.encode(&context, (hc_symbols){.data = text->data, .count = text->size, .bits = 8}, &coded,
                                   &error));
    assert_ok(hc_codec_rans.decode(&context, hc_buffer_bytes(&coded), text->size, 8, back.data, &error));
    assert_memory_equal(back.data, text->data, text->size);
    hc_buffer_free(&coded);
    hc_buffer_free(&back);
}

/* This comes first, since the choice of decoders is made once. */
static void a_wide_stream_ends_right_where_sse4_is_the_best_there_is(void **state) {
    test_rng rng = {1};
    hc_buffer text = {0};
    (void)state;
    rans_set_cpu(RANS_CPU_ENC_SSE4 | RANS_CPU_DEC_SSE4);
    for (size_t i = 0; i < 453146; i++)
        hc_buffer_put_byte(&text, i % 70 == 0 ? '#' : i % 70 == 1 || rng_below(&rng, 400) ? 'F' : ':');
    hc_buffer_print(&text, "#FF:F");
    check_round_trip(&text);
    hc_buffer_free(&text);
}

static void a_stream_that_is_all_table_comes_back(void **state) {
    hc_buffer text = {0};
    (void)state;
    for (size_t i = 0; i < 16384; i++) hc_buffer_put_byte(&text, (uint8_t)(i + 1));
    check_round_trip(&text);
    hc_buffer_free(&text);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_wide_stream_ends_right_where_sse4_is_the_best_there_is),
                                       cmocka_unit_test(a_stream_that_is_all_table_comes_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
