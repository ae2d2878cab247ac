#include "base/cpu.h"
#include "tests/support.h"

static void set(const char *root, const char *group, const char *name, const char *value) {
    hc_path folder;
    assert_int_equal(hc_path_join(&folder, root, group), 0);
    assert_int_equal(hc_make_folder(folder.text), 0);
    (void)write_file(folder.text, name, hc_text_bytes(value));
}

static unsigned quota(const char *root, const char *membership) {
    char copy[256];
    (void)snprintf(copy, sizeof copy, "%s", membership);
    return hc_cpu_quota(copy, root);
}

static void the_tightest_quota_above_a_process_counts_and_is_rounded_up(void **state) {
    set(*state, "jobs/7/step", "cpu.max", "max 100000\n");
    assert_int_equal(quota(*state, "0::/jobs/7/step\n"), UINT_MAX);
    set(*state, "jobs/7", "cpu.max", "800000 100000\n");
    set(*state, "jobs", "cpu.max", "250000 100000\n");
    assert_int_equal(quota(*state, "0::/jobs/7/step\n"), 3);
    assert_int_equal(quota(*state, "0::/other\nnonsense\n"), UINT_MAX);
    set(*state, ".", "cpu.max", "5000 100000\n");
    assert_int_equal(quota(*state, "0::/\n"), 1);
}

static void version_one_is_read_and_so_is_a_container_that_sees_only_its_own_group(void **state) {
    set(*state, "cpu", "cpu.cfs_quota_us", "-1\n");
    set(*state, "cpu", "cpu.cfs_period_us", "50000\n");
    assert_int_equal(quota(*state, "4:cpu,cpuacct:/docker/abc\n"), UINT_MAX);
    set(*state, "cpu", "cpu.cfs_quota_us", "200000\n");
    assert_int_equal(quota(*state, "5:memory:/\n4:cpu,cpuacct:/docker/abc\n0::/\n"), 4);
    assert_int_equal(quota(*state, "3:cpuset:/docker/abc\n"), UINT_MAX);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(the_tightest_quota_above_a_process_counts_and_is_rounded_up),
        scratch_test(version_one_is_read_and_so_is_a_container_that_sees_only_its_own_group)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
