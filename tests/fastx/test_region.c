/* The expected values are what samtools faidx 1.16 gives. */
#include "fastx/region.h"
#include "tests/support.h"

static const hc_record RECORDS[] = {{"a", 30}, {"b:1-2", 4}, {"b", 5}, {"c:1", 4}, {"{d}", 3}, {"long", 6000000000}};

static bool look_up(const void *user, hc_bytes name, uint64_t *record, uint64_t *length) {
    (void)user;
    for (size_t i = 0; i < HC_COUNT_OF(RECORDS); i++) {
        if (!hc_bytes_equal(name, hc_text_bytes(RECORDS[i].name))) continue;
        *record = i;
        *length = RECORDS[i].length;
        return true;
    }
    return false;
}

static void regions_resolve_as_in_samtools(void **state) {
    (void)state;
    static const struct {
        const char *text;
        hc_region region;
    } cases[] = {
        {"a", {0, 0, 30, false}},
        {"a:", {0, 0, 30, false}},
        {"a:0", {0, 0, 30, false}},
        {"a:1-0", {0, 0, 30, false}},
        {"a:5", {0, 4, 30, false}},
        {"a:5-", {0, 4, 30, false}},
        {"a:-5", {0, 0, 5, false}},
        {"a:30-30", {0, 29, 30, false}},
        {"a:1,0-1,2", {0, 9, 12, false}},
        {"a:0.01k-2e1", {0, 9, 20, false}},
        {"a:1.5-3.9", {0, 0, 3, false}},
        {"a: +2- 4", {0, 1, 4, false}},
        {"a:25-40", {0, 24, 30, true}},
        {"a:2-99999999999999999999", {0, 1, 30, true}},
        {"a:31", {0, 30, 30, true}},
        {"a:40-50", {0, 30, 30, true}},
        {"a:0-5", {0, 30, 30, true}},
        {"b:1-3", {2, 0, 3, false}},
        {"{b}:1-2", {2, 0, 2, false}},
        {"{b:1-2}", {1, 0, 4, false}},
        {"{b:1-2}:2", {1, 1, 4, false}},
        {"b:1-2:2-3", {1, 1, 3, false}},
        {"c:1", {3, 0, 4, false}},
        {"c:1:2", {3, 1, 4, false}},
        {"{{d}}", {4, 0, 3, false}},
        {"long:4,294,967,297-5.5G", {5, 4294967296, 5500000000, false}},
        {"long:2K-3m", {5, 1999, 3000000, false}},
    };
    for (size_t i = 0; i < HC_COUNT_OF(cases); i++) {
        hc_region got, expected = cases[i].region;
        hc_error error;
        if (hc_region_parse(cases[i].text, look_up, NULL, &got, &error) != HC_OK || got.record != expected.record ||
            got.start != expected.start || got.end != expected.end || got.clipped != expected.clipped)
            fail_msg("%s", cases[i].text);
    }
}

static void assert_all_fail(const char *const *texts, hc_status expected) {
    hc_region region;
    hc_error error;
    for (; *texts; texts++)
        if (hc_region_parse(*texts, look_up, NULL, &region, &error) != expected) fail_msg("%s", *texts);
}

static void unknown_records_are_told_from_malformed_text(void **state) {
    (void)state;
    assert_all_fail((const char *const[]){"", "z", "z:1-2", "A", "{d}", "{}", "c", ":1", NULL}, HC_ERR_NOT_FOUND);
    assert_all_fail((const char *const[]){"a:5-4", "a:x-y", "a:2-y", "a:2-4 ", "a:2--4", "a:-5-8", "a:k", "a:.",
                                          "b:1-2", "{a", "{", "{a}x", NULL},
                    HC_ERR_ARGUMENT);
}

static void the_reverse_complement_keeps_case_and_knows_iupac(void **state) {
    (void)state;
    char even[] = "ACGTACGTACRYKMSWBDHVUuNnacgt-*", odd[] = "a\xe1g";
    hc_reverse_complement(even, sizeof even - 1);
    assert_string_equal(even, "*-acgtnNaABDHVWSKMRYGTACGTACGT");
    hc_reverse_complement(odd, 3);
    hc_reverse_complement(odd, 0);
    assert_string_equal(odd, "c\xe1t");
    hc_reverse_complement(odd, 1);
    assert_string_equal(odd, "g\xe1t");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(regions_resolve_as_in_samtools),
        cmocka_unit_test(unknown_records_are_told_from_malformed_text),
        cmocka_unit_test(the_reverse_complement_keeps_case_and_knows_iupac),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
