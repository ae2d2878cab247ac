#include "base/names.h"
#include "base/packed.h"
#include "base/reader.h"
#include "base/sort.h"
#include "tests/support.h"

#define BASES 3000

static unsigned plain_base(const uint8_t *plain, bool reversed, uint64_t at) {
    return reversed ? 3U - plain[BASES - 1 - at] : plain[at];
}

static void copies_and_common_lengths_agree_with_one_base_at_a_time(void **state) {
    (void)state;
    test_rng rng = {1};
    uint8_t plain[BASES];
    hc_bases packed = {0}, copy = {0};
    for (size_t i = 0; i < BASES; i++) hc_bases_put(&packed, plain[i] = (uint8_t)rng_below(&rng, 4), 1);
    for (int round = 0; round < 2000; round++) {
        hc_cpu cpu = round % 2 ? hc_cpu_detect() : HC_CPU_PORTABLE;
        hc_strand from = {packed.bytes.data, BASES, rng_below(&rng, 2)};
        uint64_t lead = rng_below(&rng, 9), at = rng_below(&rng, BASES - 1), count = rng_below(&rng, BASES - at);
        hc_bases_clear(&copy);
        hc_bases_put(&copy, 0, (unsigned)lead);
        hc_bases_copy(cpu, &copy, from, at, count);
        for (uint64_t i = 0; i < count; i++)
            assert_int_equal(hc_packed_base(copy.bytes.data, lead + i), plain_base(plain, from.reversed, at + i));
        hc_bases_put(&copy, plain_base(plain, from.reversed, at + count) ^ 1, 1);
        assert_int_equal(hc_common_length(cpu, from, at, hc_bases_strand(&copy), lead, count + 1), count);
    }
    hc_buffer_free(&packed.bytes);
    hc_buffer_free(&copy.bytes);
}

static void the_words_that_are_listed_as_unlike_are_those_with_a_mismatch(void **state) {
    (void)state;
    test_rng rng = {3};
    hc_bases packed = {0}, copy = {0};
    for (size_t i = 0; i < 2 * (size_t)HC_MOST_COMPARED; i++) hc_bases_put(&packed, rng_below(&rng, 4), 1);
    for (int round = 0; round < 400; round++) {
        hc_strand from = {packed.bytes.data, packed.count, rng_below(&rng, 2)};
        uint64_t at = rng_below(&rng, HC_MOST_COMPARED),
                 words = round < 4 ? HC_MOST_COMPARED / HC_WORD_BASES : 1 + rng_below(&rng, 40);
        uint8_t wanted[HC_MOST_COMPARED / HC_WORD_BASES], found[HC_COUNT_OF(wanted) + 4];
        size_t count = 0;
        hc_bases_clear(&copy);
        for (uint64_t i = 0; i < words; i++) {
            uint64_t change = round < 2 || rng_below(&rng, 2) ? UINT64_C(1) << rng_below(&rng, 64) : 0;
            hc_bases_put(&copy, hc_strand_word(from, at + i * HC_WORD_BASES) ^ change, HC_WORD_BASES);
            if (change) wanted[count++] = (uint8_t)i;
        }
        hc_cpu cpu = round % 2 ? hc_cpu_detect() : HC_CPU_PORTABLE;
        assert_int_equal(hc_list_unlike_words(cpu, hc_bases_strand(&copy), 0, from, at, copy.count, found), count);
        assert_bytes_equal(((hc_bytes){found, count}), ((hc_bytes){wanted, count}));
    }
    hc_buffer_free(&packed.bytes);
    hc_buffer_free(&copy.bytes);
}

static void varints_have_the_usual_form_and_a_cut_one_fails(void **state) {
    (void)state;
    hc_buffer out = {0};
    hc_buffer_put_varint(&out, 300);
    assert_bytes_equal(hc_buffer_bytes(&out), hc_text_bytes("\xAC\x02"));
    hc_buffer_put_varint(&out, UINT64_MAX);
    hc_reader whole = hc_reader_of(hc_buffer_bytes(&out)), cut = hc_reader_of((hc_bytes){out.data, 1});
    assert_int_equal(hc_read_varint(&whole), 300);
    assert_true(hc_read_varint(&whole) == UINT64_MAX && hc_reader_finished(&whole));
    (void)hc_read_varint(&cut);
    assert_true(cut.failed);
    hc_buffer_free(&out);
}

static void sorting_keeps_the_order_of_ties(void **state) {
    (void)state;
    test_rng rng = {2};
    static uint64_t values[5000], spare[5000];
    for (size_t count = 0; count <= HC_COUNT_OF(values); count = count * 3 + 1) {
        for (size_t i = 0; i < count; i++) values[i] = (rng_next(&rng) & UINT64_C(0x81000300FF000000)) | i;
        hc_sort(values, spare, count, 24);
        for (size_t i = 1; i < count; i++) assert_true(values[i - 1] < values[i]);
    }
}

static void of_equal_names_the_first_is_found(void **state) {
    (void)state;
    hc_names names = {0};
    char text[16];
    size_t index;
    for (size_t i = 0; i < 2000; i++) {
        (void)snprintf(text, sizeof text, "n%zu", i % 1000);
        assert_int_equal(hc_names_add(&names, hc_text_bytes(text)), i < 1000);
    }
    assert_true(hc_names_find(&names, hc_text_bytes("n77"), &index) && index == 77);
    assert_false(hc_names_find(&names, hc_text_bytes("n"), &index));
    assert_string_equal(hc_names_at(&names, 1077), "n77");
    hc_names_free(&names);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(copies_and_common_lengths_agree_with_one_base_at_a_time),
                                       cmocka_unit_test(the_words_that_are_listed_as_unlike_are_those_with_a_mismatch),
                                       cmocka_unit_test(varints_have_the_usual_form_and_a_cut_one_fails),
                                       cmocka_unit_test(sorting_keeps_the_order_of_ties),
                                       cmocka_unit_test(of_equal_names_the_first_is_found)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
