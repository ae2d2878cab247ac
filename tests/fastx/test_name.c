#include "fastx/name.h"
#include "tests/support.h"

static void only_compression_and_one_sequence_suffix_are_dropped(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"HG002.1.fa.gz", "HG002.1"},
        {"/a.fa/b.FASTA", "b"},
        {"reads.fq.zst.gz", "reads"},
        {"x.fa.fa", "x.fa"},
        {"x.txt.xz", "x.txt"},
        {"x.gz.fna", "x.gz"},
        {"dir/.fa", ".fa"},
        {"plain", "plain"},
        {"dir/sub//", "sub"},
        {"alfa", "alfa"},
        {"", ""},
        {"/", ""},
    };
    for (size_t i = 0; i < HC_COUNT_OF(cases); i++)
        if (!hc_bytes_equal(hc_name_from_path(cases[i][0]), hc_text_bytes(cases[i][1]))) fail_msg("%s", cases[i][0]);
}

static void any_printable_text_up_to_the_limit_is_a_name(void **state) {
    (void)state;
    hc_error error;
    uint8_t letters[HC_NAME_MAX + 1];
    memset(letters, 'x', sizeof letters);
    assert_ok(hc_name_check(hc_text_bytes("../M\xc3\xbcnchen #1: \xff"), &error));
    assert_ok(hc_name_check((hc_bytes){letters, HC_NAME_MAX}, &error));

    const hc_bytes refused[] = {{letters, 0},          {letters, sizeof letters}, {(const uint8_t *)"a\0b", 3},
                                hc_text_bytes("a\tb"), hc_text_bytes("a\n"),      hc_text_bytes("\x7f")};
    for (size_t i = 0; i < HC_COUNT_OF(refused); i++)
        assert_int_equal(hc_name_check(refused[i], &error), HC_ERR_ARGUMENT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_compression_and_one_sequence_suffix_are_dropped),
        cmocka_unit_test(any_printable_text_up_to_the_limit_is_a_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
