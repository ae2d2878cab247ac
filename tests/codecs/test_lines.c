#include "base/checksum.h"
#include "codecs/codec.h"
#include "tests/support.h"

/* Checks that the text comes back, and empties it. Returns its coded size. */
static size_t round_trip(hc_buffer *text, const char *primer, const hc_u64s *lengths, hc_buffer *coded) {
    hc_codec_context context = {.primer = hc_text_bytes(primer)};
    hc_buffer own = {0}, back = {0};
    hc_error error;
    context.reads = lengths ? lengths->at : NULL;
    context.read_count = lengths ? lengths->count : 0;
    if (!coded) coded = &own;
    coded->size = 0;
    assert_ok(hc_encode(HC_CODEC_LINES, &context, (hc_symbols){text->data, text->size, 8}, coded, &error));
    assert_ok(hc_decode(HC_CODEC_LINES, &context, hc_buffer_bytes(coded), text->size, 8, &back, &error));
    assert_bytes_equal(hc_buffer_bytes(&back), hc_buffer_bytes(text));
    size_t size = coded->size;
    hc_buffer_free(&own);
    hc_buffer_free(&back);
    hc_buffer_free(text);
    return size;
}

static size_t size_of(const char *lines, const char *primer) {
    hc_buffer text = {0};
    hc_buffer_print(&text, "%s", lines);
    return round_trip(&text, primer, NULL, NULL);
}

static void odd_lines_come_back(void **state) {
    (void)state;
    static const char *const texts[] = {
        "",
        "\n",
        "\n\n\n",
        "no line feed",
        "a\r\nb\r\n",
        "0\n00\n000\n1\n01\n9\n10\n099\n100\n101\n",
        "999999999999999997\n999999999999999998\n999999999999999999\n1000000000000000000\n",
        "3\n2\n1\n0\n18446744073709551615\n",
        "a1b2 c3\na1b3 c4\n\xff\x80 5\n",
        "one two three\ntwo three\nthree two one one\n"};
    for (size_t i = 0; i < HC_COUNT_OF(texts); i++)
        for (size_t j = 0; j < HC_COUNT_OF(texts); j++) assert_true(size_of(texts[i], texts[j]) <= 64);
}

/* Lines whose fields stay, count, jump, quote each other, come and go. */
static void make_lines(test_rng *rng, size_t count, hc_buffer *text, hc_u64s *lengths) {
    static const char *const words[] = {"", "", "contig", "NODE", "x", "7a", "plasmid", "\xc3\xa9"};
    uint64_t values[60] = {0};
    size_t fields = 1 + rng_below(rng, rng_below(rng, 4) ? 8 : 59), style = rng_below(rng, 1000);
    for (size_t line = 0; line < count; line++) {
        uint64_t length = rng_below(rng, 100000), step = rng_below(rng, 500);
        HC_PUSH(lengths, length);
        for (size_t i = 0; i < fields; i++) {
            size_t kind = rng_below(rng, 40) ? (style + i * i) % 9 : rng_below(rng, 10);
            const uint64_t next[] = {values[i], values[i] + 1, values[i] + step, values[i] + 2 * step,
                                     length,    length + 30,   values[i / 2],    rng_next(rng) >> step % 64};
            if (kind == 9) continue;
            hc_buffer_print(text, "%s", words[(kind + i) % HC_COUNT_OF(words)]);
            if (kind < 8) hc_buffer_print(text, "%0*zu", (int)(style + i) % 4, (size_t)(values[i] = next[kind]));
            hc_buffer_put_byte(text, (uint8_t) "_ .|#"[(style + i) % 5]);
        }
        hc_buffer_put_byte(text, '\n');
    }
}

static void changing_fields_come_back_and_damage_is_safe(void **state) {
    (void)state;
    test_rng rng = {1};
    hc_buffer text = {0}, coded = {0}, back = {0};
    hc_u64s lengths = {0};
    hc_error error;
    uint64_t digest = 0;
    for (int round = 0; round < 300; round++) {
        lengths.count = 0;
        make_lines(&rng, 1 + rng_below(&rng, 80), &text, &lengths);
        size_t size = text.size;
        (void)round_trip(&text, round % 2 ? "NODE_1_x" : "", round % 3 ? &lengths : NULL, &coded);
        digest = hc_checksum_seeded(hc_buffer_bytes(&coded), digest);
        if (coded.size) coded.data[rng_below(&rng, coded.size)] ^= 16;
        hc_status status =
            hc_decode(HC_CODEC_LINES, &(hc_codec_context){0}, hc_buffer_bytes(&coded), size, 8, &back, &error);
        assert_true(status == HC_OK || status == HC_ERR_DAMAGED);
    }
    /* The Python decoder reads the streams with this digest. */
    assert_int_equal(digest, 0xce6b308737a3a0be);
    hc_buffer_free(&coded);
    hc_buffer_free(&back);
    HC_ARRAY_FREE(&lengths);
}

static void a_short_line_costs_no_more_than_its_bytes(void **state) {
    (void)state;
    assert_in_range(size_of("chr1\n", ""), 1, 5);
    assert_in_range(size_of("chr2 of a frog\n", "chr1 of a frog\n"), 1, 3);
}

static void lines_that_only_count_cost_next_to_nothing(void **state) {
    (void)state;
    hc_buffer text = {0};
    for (int i = 1; i <= 20000; i++)
        hc_buffer_print(&text, "gi|%d|ABCD%08d.1| contig_%d, a draft\n", 900000 - 2 * i, i, i);
    assert_in_range(round_trip(&text, "gi|900000|ABCD00000000.1| contig_0, a draft\n", NULL, NULL), 1, 40);
}

static void a_number_that_is_known_already_is_not_paid_for_again(void **state) {
    (void)state;
    size_t sizes[2];
    for (int quoting = 0; quoting < 2; quoting++) {
        test_rng rng = {1};
        hc_buffer text = {0};
        hc_u64s lengths = {0};
        for (int i = 0; i < 1000; i++) {
            size_t node = 1000 + rng_below(&rng, 9000), length = rng_below(&rng, 100000);
            HC_PUSH(&lengths, length);
            hc_buffer_print(&text, "NODE_%zu", node);
            if (quoting) hc_buffer_print(&text, "_length_%zu_kmers_%zu_ID_%zu", length, length + 30, 2 * node + 77);
            hc_buffer_put_byte(&text, '\n');
        }
        sizes[quoting] = round_trip(&text, "", &lengths, NULL);
        HC_ARRAY_FREE(&lengths);
    }
    assert_in_range(sizes[0], 1640, 1720); /* 1000 times log2(9000) bits are 1642 bytes */
    assert_in_range(sizes[1], sizes[0], sizes[0] + 60);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(odd_lines_come_back),
                                       cmocka_unit_test(changing_fields_come_back_and_damage_is_safe),
                                       cmocka_unit_test(a_short_line_costs_no_more_than_its_bytes),
                                       cmocka_unit_test(lines_that_only_count_cost_next_to_nothing),
                                       cmocka_unit_test(a_number_that_is_known_already_is_not_paid_for_again)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
